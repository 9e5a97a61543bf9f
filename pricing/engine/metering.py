"""From a component's quantity to the units and the days that its price is for.

A tariff may do either step itself, with a divisor or a factor. Then it is not done again here.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import prod

from pricing.engine.errors import Refusal
from pricing.engine.formula import Node, Value, names_in, nodes, number_of, parse
from pricing.engine.numbers import parse_number
from pricing.engine.tables import Factor, Table
from pricing.engine.tariff import Component, Input, InputKind, Tariff
from pricing.engine.units import DAYS_A_YEAR, Measure, Time, measure_of, read_price_unit

_DAYS_A_MONTH = (28, 31)
_DAYS_OF_A_YEAR = (360, DAYS_A_YEAR + 1)
_DAY_UNITS = {"tag", "tage", "tagen", "d"}
# "Tage" and "Liefertage", but neither "Etage" nor "Montage".
_NAMES_DAYS = re.compile(r"(?<!\be)(?<!mon)tagen?\b|\bdays\b", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Metering:
    """A metering says how a component's quantity becomes the number that its price multiplies."""

    counted_in: str  # the unit of the quantity formula, and of the table's bounds
    charged_in: str  # the unit of a line's quantity
    conversion: Fraction = Fraction(1)
    is_per_day: bool = False


def metering_of(tariff: Tariff, component: Component) -> Metering:
    """Work out a component's metering from its unit and the units of the inputs that it counts."""
    unit = read_price_unit(component.unit)
    per, is_per_day = unit.per, unit.time is Time.DAY
    if is_per_day and (not component.is_recurring or _counts_days(tariff, component)):
        per, is_per_day = f"{per}/Tag" if per else "Tag", False
    counted, priced = tariff.measure_counted(component), measure_of(unit.per)
    conversion = counted.in_units_of(priced) if counted and priced else None
    if counted is None or conversion is None or conversion == 1:
        return Metering(counted_in=per, charged_in=per, is_per_day=is_per_day)
    if any(_is_near(scale, conversion) for scale in factor_scales(tariff, component)):
        return Metering(counted_in=counted.name, charged_in=counted.name, is_per_day=is_per_day)
    return Metering(
        counted_in=counted.name, charged_in=per, conversion=conversion, is_per_day=is_per_day
    )


def in_measure(item: Input, number: Decimal, measure: Measure) -> Fraction:
    """Return an answer in kW or kWh. An input whose unit says nothing else is taken to be so."""
    own = measure_of(item.unit)
    conversion = own.in_units_of(measure) if own else None
    return Fraction(number) * (conversion or 1)


def factor_scales(tariff: Tariff, component: Component) -> list[Fraction]:
    """Return what each factor typically multiplies by, and last what all of them do together."""
    scales = [_typical_value(tariff, factor) for factor in component.factors]
    return [*scales, prod(scales, start=Fraction(1))]


def _counts_days(tariff: Tariff, component: Component) -> bool:
    """Whether the quantity or a factor holds the number of days already."""
    quantity = parse(component.quantity or "1")
    formulas = [parse(factor.by) for factor in component.factors if factor.table is Table.FLAT]
    used = (item for root in (quantity, *formulas) for item in tariff.inputs_behind(root))
    if any(map(_is_in_days, used)):
        return True
    written = [*_multipliers(tariff, quantity), *factor_scales(tariff, component)]
    if not read_price_unit(component.unit).per:  # then there is little else to count
        return any(number >= _DAYS_A_MONTH[0] for number in written)
    spans = (_DAYS_A_MONTH, _DAYS_OF_A_YEAR)
    return any(low <= number <= high for number in written for low, high in spans)


def _is_in_days(item: Input) -> bool:
    if item.unit:
        return item.unit.casefold().partition("/")[0] in _DAY_UNITS
    return bool(_NAMES_DAYS.search(f"{item.name.replace('_', ' ')} {item.label}"))


def _multipliers(tariff: Tariff, quantity: Node) -> Iterator[Fraction]:
    """The 365 of `365` and of `kw × 365`, but not that of `min(kw; 365)`."""
    derived = (item.formula for item in tariff.inputs_behind(quantity))
    for root in (quantity, *map(parse, filter(None, derived))):
        products = (node for node in nodes.walk(root) if isinstance(node, nodes.Product))
        for node in (root, *(part for product in products for part in product.parts)):
            yield from _constants(nodes.unbracketed(node))


def _constants(node: Node) -> Iterator[Fraction]:
    if isinstance(node, nodes.Call) and node.function == "wenn":
        for branch in node.parts[1:]:
            yield from _constants(branch)
    elif not names_in(node):
        with suppress(Refusal):
            yield number_of(node, {})
        if isinstance(node, nodes.Quotient):  # 365/1000 converts a unit as well
            yield from _constants(node.parts[0])


def _typical_value(tariff: Tariff, factor: Factor) -> Fraction:
    if factor.table is not Table.FLAT:
        return max((abs(Fraction(row.value)) for row in factor.rows), default=Fraction(1))
    values = {item.name: _stand_in(item) for item in tariff.inputs}
    for item in (item for item in tariff.inputs if item.is_derived):
        with suppress(Refusal):
            values[item.name] = number_of(parse(item.formula), values)
    with suppress(Refusal):
        return abs(number_of(parse(factor.by), values))
    return Fraction(1)


def _stand_in(item: Input) -> Value:
    if item.kind is InputKind.FLAG:
        return True
    if item.kind is InputKind.CHOICE:
        return item.options[0].value if item.options else ""
    with suppress(Refusal):
        return parse_number(item.example or item.default, places=item.places) or Decimal(1)
    return Decimal(1)


def _is_near(scale: Fraction, conversion: Fraction) -> bool:
    """A thousandth stays recognisable with a surcharge in it. 3,6 or a tenth would not."""
    if Fraction(1, 100) < conversion < 100:
        return abs(scale / conversion - 1) <= Fraction(1, 20)
    return conversion / 20 <= scale <= conversion * 5
