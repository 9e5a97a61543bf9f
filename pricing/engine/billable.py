"""The rows that a contract's bill may need, whatever its consumption turns out to be."""

from collections.abc import Iterator
from fractions import Fraction

from pricing.engine.formula import names_in, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Values, applies, lines_of, position_for
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, Component, Role, RowPlace


def billable_amounts(level: PriceLevel, values: Values) -> list[Component]:
    """Return the components whose amount is a formula, even if that gives 0 for these answers."""
    return [c for c in level.components if c.amount and c.is_recurring and applies(c, values)]


def billable_rows(level: PriceLevel, values: Values) -> Iterator[RowPlace]:
    """Yield the rows that are charged, that consumption could reach, or that an amount reads."""
    amounts = billable_amounts(level, values)
    prices_read = {r.target for component in amounts for r in component.references if r.is_price}
    read = level.tariff.read_by(amounts)
    for component in map(level.tariff.with_open_rows, level.components):
        is_needed = (component.is_recurring or component.code in read) and not component.amount
        needed = _needed_keys(level, component, values) if is_needed else set()
        for position in range(len(component.rows)):
            place = RowPlace(component, position)
            if place.key in needed or prices_read & {place.key, component.code}:
                yield place


def _needed_keys(level: PriceLevel, component: Component, values: Values) -> set[str]:
    if not applies(component, values):
        return set()
    if component.billing is not Billing.CONSUMPTION:
        return {line.row for line in lines_of(level, component, values)}
    consumed = level.tariff.input_for(Role.CONSUMPTION)
    picked_by = names_in(parse(component.by)) if component.by else {}
    varies = not picked_by or (consumed is not None and consumed.name in picked_by)
    if component.table is Table.GRADUATED or (varies and component.table is Table.BAND):
        return set(map(component.row_key, range(len(component.rows))))
    position = position_for(component, values, Fraction())
    return set() if position is None else {component.row_key(position)}
