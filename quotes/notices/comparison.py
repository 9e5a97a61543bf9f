"""One contract's prices and yearly cost before and after a change."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.engine.calculation import Calculation
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.rounding import percent_change, places_of, round_half_up
from pricing.engine.tariff import Billing, split_unit
from pricing.engine.vat import Basis, Percent, UnitPrice, per_month, vat_label


@dataclass(frozen=True)
class Charge:
    price: UnitPrice
    counted: Decimal  # the side of the price, net or gross, that the amount comes from
    amount: Decimal
    vat_percent: Percent


@dataclass(frozen=True, kw_only=True)
class ComparedPrice:
    key: str
    label: str
    unit: str
    working: str  # how the price becomes the yearly amount
    old: Charge | None
    new: Charge | None


@dataclass(frozen=True)
class Pair:
    old: Decimal | None
    new: Decimal | None
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class CostComparison:
    basis: Basis
    items: tuple[ComparedPrice, ...]
    unpriced: tuple[str, ...]
    net: Pair
    vat: tuple[Pair, ...]
    gross: Pair
    change: Decimal
    change_percent: Decimal | None
    ct_per_kwh: Pair | None  # gross, unless one price already says it
    instalment: Pair
    is_instalment_scaled: bool  # or else it is a twelfth of the new yearly cost

    @property
    def rises(self) -> bool:
        return self.change > 0


def compare(
    before: Calculation, after: Calculation, *, instalment: Decimal | None
) -> CostComparison:
    old, new = before.yearly.gross, after.yearly.gross
    items = tuple(_items(before, after))
    # § 25 (2) AVBFernwärmeV: the instalment may move by the percentage of the change.
    scaled = (
        round_half_up(Fraction(instalment) * Fraction(new) / Fraction(old))
        if instalment and old > 0
        else None
    )
    per_kwh = _with_equal_places(before.gross_ct_per_kwh, after.gross_ct_per_kwh)
    is_listed = any(
        Pair(item.old.price.gross, item.new.price.gross) == per_kwh
        for item in items
        if item.old and item.new and item.unit == "ct/kWh"
    )
    return CostComparison(
        basis=after.basis,
        items=items,
        unpriced=tuple(line.full_label for line in after.lines if line.amount is None),
        net=Pair(before.yearly.net, after.yearly.net),
        vat=tuple(_vat(before, after)),
        gross=Pair(old, new),
        change=new - old,
        change_percent=percent_change(old, new),
        ct_per_kwh=None if per_kwh.new is None or is_listed else per_kwh,
        instalment=Pair(instalment or None, per_month(new) if scaled is None else scaled),
        is_instalment_scaled=scaled is not None,
    )


def _with_equal_places(old: Decimal | None, new: Decimal | None) -> Pair:
    if old is None or new is None:
        return Pair(old, new)
    places = max(places_of(old), places_of(new))
    return Pair(round_half_up(old, places), round_half_up(new, places))


def _items(before: Calculation, after: Calculation) -> Iterator[ComparedPrice]:
    old, new = (
        {line.key: line for line in calculation.lines if line.amount is not None}
        for calculation in (before, after)
    )
    has_several_rates = len(before.yearly.by_rate) > 1 or len(after.yearly.by_rate) > 1
    for key, line in (old | new).items():
        rates = dict.fromkeys(side[key].vat_percent for side in (old, new) if key in side)
        vat = f" ({', jetzt '.join(map(vat_label, rates))})" if has_several_rates else ""
        yield ComparedPrice(
            key=key,
            label=line.full_label,
            unit=line.unit,
            working=_working(line) + vat,
            old=_charge(old.get(key), after.basis),
            new=_charge(new.get(key), after.basis),
        )


def _charge(line: Line | None, basis: Basis) -> Charge | None:
    if line is None or line.unit_price is None or line.amount is None:
        return None
    return Charge(line.unit_price, line.unit_price.on(basis), line.amount, line.vat_percent)


def _working(line: Line) -> str:
    """`27.000 kWh × Preis in ct/kWh ÷ 100`"""
    terms = [format_amount(line.quantity, line.quantity_unit), f"Preis in {line.unit}"]
    terms += [f"{format_number(factor.value)} ({factor.label})" for factor in line.factors]
    terms += ["12 Monate"] if line.billing is Billing.MONTHLY else []
    return " × ".join(terms) + ("" if split_unit(line.unit)[0] == 1 else " ÷ 100")


def _vat(before: Calculation, after: Calculation) -> Iterator[Pair]:
    old, new = ({r.percent: r.vat for r in c.yearly.by_rate} for c in (before, after))
    for percent in old | new:
        if percent is not None:
            yield Pair(old.get(percent), new.get(percent), format_amount(percent, "%"))
