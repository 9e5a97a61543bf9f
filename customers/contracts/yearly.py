"""A contract's yearly net amount without the derivation, for summing very many."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from pricing.engine.formula import names_in, number_of, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, Values, exact_amount, lines_of
from pricing.engine.rounding import round_half_up
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Component
from pricing.engine.vat import Basis, total_up


class YearlyNet:
    """Gives what `calculate` gives, but asks the engine only for lines it has not seen yet."""

    def __init__(self, level: PriceLevel) -> None:
        self.level, self.basis = level, level.tariff.totals_from
        self.components = [
            (component, _deciding_names(component)) for component in level.components
        ]
        self.known: dict[tuple[object, ...], list[Line]] = {}

    def __call__(self, values: Values) -> tuple[Decimal, bool]:
        """The sum, and whether no price is missing from it."""
        charges = list(self._charges(values))
        is_whole = all(line.pricing is not Pricing.ON_REQUEST for line, _ in charges)
        amounts = [(amount, line.vat_percent) for line, amount in charges if amount is not None]
        if self.basis is Basis.GROSS:
            return total_up(amounts, self.basis).net, is_whole
        return sum((amount for amount, _ in amounts), Decimal("0.00")), is_whole

    def _charges(self, values: Values) -> Iterator[tuple[Line, Decimal | None]]:
        for component, names in self.components:
            key: tuple[object, ...] = (component.code, *map(values.get, names))
            if (lines := self.known.get(key)) is None:
                lines = lines_of(self.level, component, values)
                if lines:  # no line may be due to a quantity of 0, which the key does not hold
                    self.known[key] = lines
            elif _is_proportional(component):
                if (quantity := number_of(parse(component.quantity), values)) > 0:
                    yield lines[0], self._amount(component, lines[0], quantity)
                    continue
                lines = lines_of(self.level, component, values)
            yield from ((line, line.amount) for line in lines)

    def _amount(self, component: Component, line: Line, quantity: Fraction) -> Decimal | None:
        if line.unit_price is None:
            return None
        price = line.unit_price.on(self.basis)
        return round_half_up(exact_amount(component, quantity, price, line.factors))


def _is_proportional(component: Component) -> bool:
    """Whether the quantity multiplies one price, without having a say in which."""
    picked_otherwise = component.by and component.table is not Table.GRADUATED
    return bool(component.quantity and (component.table is Table.FLAT or picked_otherwise))


def _deciding_names(component: Component) -> list[str]:
    formulas = [component.condition, component.by, *(factor.by for factor in component.factors)]
    if not _is_proportional(component):
        formulas.append(component.quantity)
    return [name for formula in formulas if formula for name in names_in(parse(formula))]
