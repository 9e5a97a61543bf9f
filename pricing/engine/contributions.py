"""How much each index has contributed to a change of price."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.engine.clauses import Clause, Element
from pricing.engine.formula import FormulaError, number_of
from pricing.engine.indices import Reading
from pricing.engine.rounding import Figure, places_of, round_half_up
from pricing.engine.working import Working, exact_result

EXTRA_PLACES = 2  # beyond those of the price, so that small contributions stay visible


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """A contribution is one item of a change of price, with what caused it."""

    label: str
    amount: Decimal
    symbol: str = ""  # empty for what no index caused, such as rounding
    element: Element | None = None  # None also for a count, which is no index
    old_value: Figure | None = None
    new_value: Figure | None = None


@dataclass(frozen=True, kw_only=True)
class FuelShare:
    """The fuel share is the fuel indices' part of a change (§ 24 (4) AVBFernwärmeV)."""

    amount: Decimal
    change: Decimal
    percent: Decimal | None  # may be negative or over 100; None where nothing changed
    weight_percent: Decimal | None  # the fuel indices' weight in the formula


def contributions_to(
    working: Working,
    *,
    clause: Clause,
    readings: tuple[Reading, ...],
    old_values: Mapping[str, Figure],
    old_price: Decimal,
) -> list[Contribution]:
    """Return items that add up exactly to `working.price - old_price`.

    The indices move from old to new one at a time, in the clause's order, in the unrounded formula.
    """
    root = clause.parsed.root
    places = max(places_of(working.price), places_of(old_price)) + EXTRA_PLACES
    values = {**working.values, **old_values}
    old_exact = exact_result(clause, values)
    old_due = clause.rounding.price(old_exact)
    price = number_of(root, values)
    items = []
    for reading in readings:
        values[reading.symbol] = working.values.get(reading.symbol, reading.value)
        before, price = price, number_of(root, values)
        if reading.symbol in clause.earlier_windows.values() and price == before:
            continue  # it is what the old price rests on, and no cause of its own
        items.append(
            Contribution(
                label=reading.label,
                amount=round_half_up(price - before, places),
                symbol=reading.symbol,
                element=None if reading.is_count else reading.element,
                old_value=old_values[reading.symbol],
                new_value=values[reading.symbol],
            )
        )
    if old_price not in (old_due, round_half_up(old_exact, places_of(old_price))):
        gap = round_half_up(old_due - old_price, places)
        items.append(Contribution(label="Abstand des bisherigen Preises zur Formel", amount=gap))
    rest = working.price - old_price - sum(item.amount for item in items)
    return [*items, Contribution(label="Rundung", amount=round_half_up(rest, places))]


def fuel_weight(clause: Clause, readings: tuple[Reading, ...], working: Working) -> Decimal | None:
    """Return, in percent, how the price answers a small rise of all fuel indices from base."""
    rise = Fraction(1, 10**6)
    bases = {r.symbol: working.values.get(f"{r.symbol}0", r.value) for r in readings}
    bases |= {later: bases[earlier] for later, earlier in clause.earlier_windows.items()}
    fuels = {
        r.symbol: Fraction(bases[r.symbol]) * (1 + rise)
        for r in readings
        if r.element is Element.FUEL and r.symbol not in clause.earlier_windows.values()
    }
    values = {**working.values, **clause.formula_values(bases, bases)}
    if clause.previous_price_symbol and clause.price_symbol in values:
        values[clause.previous_price_symbol] = values[clause.price_symbol]
    try:
        at_base = number_of(clause.parsed.root, values)
        raised = number_of(clause.parsed.root, values | fuels)
    except FormulaError:
        return None
    return round_half_up((raised / at_base - 1) / rise * 100, 1) if at_base else None


def fuel_share(
    contributions: tuple[Contribution, ...], weight_percent: Decimal | None
) -> FuelShare:
    """Set the fuel indices' contributions against the whole change."""
    fuel = sum((c.amount for c in contributions if c.element is Element.FUEL), Decimal(0))
    change = sum((c.amount for c in contributions), Decimal(0))
    percent = round_half_up(Fraction(fuel) / Fraction(change) * 100, 1) if change else None
    return FuelShare(amount=fuel, change=change, percent=percent, weight_percent=weight_percent)
