"""Whether quantities fit the units of their prices, and the result looks like a price for heat."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from pricing.engine.calculation import STANDARD_CASES, calculate, sized_answers
from pricing.engine.checks.findings import Finding, Level, error, warning
from pricing.engine.errors import Refusal
from pricing.engine.formula import parse
from pricing.engine.levels import PriceLevel
from pricing.engine.metering import factor_scales, metering_of
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import as_decimal, round_half_up
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, Component, Input, Role, Tariff, TariffKind
from pricing.engine.units import KWH, Measure, Time, measure_of, measures_kept, read_price_unit

# In ct/kWh gross. Real networks lie well inside; a slip by a factor of ten mostly does not.
LOWEST_ENERGY_PRICE = Decimal("1.5")
HIGHEST_MIXED_PRICE = Decimal(70)
LOWEST_BOUND_IN_KWH = 1000


def check_units(tariff: Tariff) -> Iterator[Finding]:
    """Yield an error for units that cannot fit, and a warning for those that may not."""
    for item in (item for item in tariff.inputs if item.is_derived):
        yield from _derived_value(tariff, item)
    for component in (c for c in tariff.components if not c.amount):
        yield from _period(component)
        yield from _quantity(tariff, component)


def check_plausibility(level: PriceLevel) -> Iterator[Finding]:
    """Warn where the smallest standard case with a price pays far more or less than is usual."""
    tariff = level.tariff
    if tariff.kind is not TariffKind.HEAT or not tariff.input_for(Role.CONSUMPTION):
        return
    for name, kw, kwh in STANDARD_CASES:
        try:
            cost = calculate(level, sized_answers(tariff, kw=kw, kwh=kwh))
        except Refusal:
            continue
        if any(line.is_recurring for line in cost.on_request):
            continue
        mixed, by_heat = Fraction(cost.yearly.gross) * 100 / kwh, cost.gross_ct_per_kwh
        if mixed > HIGHEST_MIXED_PRICE:
            oddity = f"das sind {format_amount(round_half_up(mixed), 'ct/kWh')}. Das ist sehr viel"
        elif by_heat and by_heat < LOWEST_ENERGY_PRICE:
            oddity = f"für die Wärme nur {format_amount(by_heat, 'ct/kWh')}. Das ist sehr wenig"
        else:
            return
        case = f"{name} ({format_amount(kw, 'kW')}, {format_amount(kwh, 'kWh')})"
        yield Finding(
            Level.WARNING,
            f"Der Standardfall {case} zahlt {format_amount(cost.yearly.gross)} brutto im Jahr, "
            f"{oddity}. Stimmen die Einheiten der Preise und Mengen?",
        )
        return


def _derived_value(tariff: Tariff, item: Input) -> Iterator[Finding]:
    kept, stated = measures_kept(parse(item.formula), tariff.measures), measure_of(item.unit)
    if kept[1:]:
        yield error(item, _mixed(kept))
    elif kept and stated and stated.in_units_of(kept[0]) not in (None, 1):
        yield warning(item, f"Die Formel ergibt {kept[0].name}, nicht {item.unit}.")


def _period(component: Component) -> Iterator[Finding]:
    time = read_price_unit(component.unit).time
    is_monthly = component.billing is Billing.MONTHLY
    if time is not Time.DAY and (time is Time.MONTH) != is_monthly:
        yield warning(component, f"Die Einheit {component.unit} passt nicht zur Fälligkeit.")


def _quantity(tariff: Tariff, component: Component) -> Iterator[Finding]:
    per = component.quantity_unit
    priced = measure_of(per)
    if all(row.lump_sum for row in component.rows):
        return  # the quantity only picks the row
    if not component.quantity:
        if priced and component.billing is not Billing.FEE and not component.factors:
            yield warning(component, f"Es fehlt die Menge; berechnet wird stets 1 {per}.")
        return
    kept = measures_kept(parse(component.quantity), tariff.measures)
    if kept[1:]:
        yield error(component, _mixed(kept))
    elif kept:
        yield from _counted_against_priced(tariff, component, kept[0], priced)


def _counted_against_priced(
    tariff: Tariff, component: Component, counted: Measure, priced: Measure | None
) -> Iterator[Finding]:
    both = f"Die Menge zählt in {counted.name}, der Preis gilt in {component.unit}."
    # A factor far from 1 may be a conversion of the tariff's own, such as full-load hours.
    may_convert = any(not Fraction(2, 3) < s < 2 for s in factor_scales(tariff, component))
    if priced is None:
        if not may_convert and not component.quantity_unit.startswith(counted.name):
            yield warning(component, f"{both} Er wird je {counted.name} berechnet.")
    elif counted.in_units_of(priced) is None:
        if not may_convert:
            finding = warning if component.factors else error
            yield finding(component, f"{both} Das lässt sich nicht ineinander umrechnen.")
    elif counted.in_units_of(priced) != 1:
        yield from _converted(tariff, component, counted)


def _converted(tariff: Tariff, component: Component, counted: Measure) -> Iterator[Finding]:
    is_by_factor = metering_of(tariff, component).conversion == 1
    if is_by_factor and any(row.lump_sum for row in component.rows):
        yield error(
            component,
            "Ein Faktor rechnet die Einheit um und träfe auch die Pauschale. Bitte entfernen Sie "
            "ihn; umgerechnet wird von selbst.",
        )
    bounds = [row.up_to for row in component.rows if row.up_to is not None]
    counts_bounds = component.table is Table.GRADUATED or not component.by
    if counted == KWH and counts_bounds and bounds and bounds[0] < LOWEST_BOUND_IN_KWH:
        yield warning(
            component,
            f"Die Grenzen der Tabelle zählen wie die Menge in kWh. Ist wirklich "
            f"{format_amount(bounds[0], 'kWh')} gemeint, und nicht {component.quantity_unit}?",
        )


def _mixed(kept: list[Measure]) -> str:
    first, second = kept[:2]
    mix = f"Die Formel verrechnet {first.name} mit {second.name}."
    if (size := second.in_units_of(first)) is None:
        return f"{mix} Das lässt sich nicht ineinander umrechnen."
    equal = f"1 {second.name} = {format_amount(as_decimal(size), first.name)}"
    return f"{mix} Bitte rechnen Sie eines in der Formel um ({equal})."
