"""All lines for one set of answers, where some may rest on the amounts of others."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from pricing.engine.amounts import AmountRun
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, Values, lines_of
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import round_half_up
from pricing.engine.summed import balancing_lines, summed_components
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Component
from pricing.engine.working import Step


class Charges:
    """This works each component out when it is first wanted, so amounts may read later ones.

    `quoted` gives lines on request their amounts, by key.
    """

    def __init__(self, level: PriceLevel, values: Values, quoted: Mapping[str, Decimal]) -> None:
        self.level, self.values, self.quoted = level, values, quoted
        self._lines: dict[str, list[Line]] = {}
        self._pending: list[str] = []

    def lines(self) -> list[Line]:
        """Return all that is charged, in the order of the sheet."""
        lines = []
        for component in (c for c in self.level.components if c.billing is not Billing.FEE):
            try:
                lines += self._lines_for(component)
            except Refusal as refusal:
                raise Refusal(f"{component.label}: {refusal}") from refusal
        return lines

    def _lines_for(self, component: Component) -> list[Line]:
        return [*self._own_lines(component), *self._balance_after(component)]

    def _own_lines(self, component: Component) -> list[Line]:
        code = component.code
        if code in self._pending:
            circle = " → ".join([*self._pending, code])
            raise Refusal(f"Beträge hängen im Kreis voneinander ab: {circle}.")
        if code not in self._lines:
            self._pending.append(code)
            if component.amount:
                lines = AmountRun(self.level, component, self.values, self._lines_for).lines()
            else:
                lines = lines_of(self.level, component, self.values)
            self._lines[code] = [self._with_quote(line, lines) for line in lines]
            self._pending.pop()
        return self._lines[code]

    def _balance_after(self, component: Component) -> list[Line]:
        """The last component under a clause on a sum carries the rounding of that sum."""
        clause = self.level.tariff.clause(component.clause) if component.clause else None
        summed = summed_components(self.level, clause) if clause and clause.applies_to_sum else []
        if not (clause and summed and summed[-1].code == component.code):
            return []
        lines = [line for member in summed for line in self._own_lines(member)]
        return balancing_lines(self.level, clause, component, lines)

    def _with_quote(self, line: Line, zones: list[Line]) -> Line:
        if line.key not in self.quoted or line.pricing is not Pricing.ON_REQUEST:
            return line
        amount, basis = round_half_up(self.quoted[line.key]), self.level.tariff.totals_from
        if line.key == line.code:  # the quote is the whole component's
            amount -= sum(zone.amount for zone in zones if zone.amount)
        step = Step(f"Betrag {basis.label}", f"eigens angeboten: {format_amount(amount)}")
        return replace(line, amount=amount, steps=(*line.steps, step))
