"""Lines whose amount is a formula over other components: caps, minimum bills, surcharges.

The formula works on the side, net or gross, that its own component states.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import as_text, nodes, number_of, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import (
    Line,
    Values,
    applies,
    blank_line,
    figures_in,
    input_steps,
    position_for,
    quantity_of,
)
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import round_half_up
from pricing.engine.tables import PRICING_LABELS, Pricing
from pricing.engine.tariff import Billing, Component
from pricing.engine.vat import Basis, UnitPrice, per_month, unit_price, vat_label
from pricing.engine.wording import amount_in_words, reference_in_words
from pricing.engine.working import Step


@dataclass(frozen=True, kw_only=True)
class _Found:
    """What a `betrag(…)` or a `preis(…)` stands for."""

    figure: Decimal = Decimal(0)
    unit: str = "€"
    rows: tuple[str, ...] = ()
    pricing: Pricing = Pricing.FIXED  # any other says why there is no figure
    is_open_in_total: bool = False  # a line of the same total is on request for it


@dataclass(frozen=True)
class AmountRun:
    """A run works out one component's amount formula for one set of answers."""

    level: PriceLevel
    component: Component
    values: Values
    lines_for: Callable[[Component], Sequence[Line]]

    def lines(self) -> list[Line]:
        """Return the component's line, or none where the formula gives 0."""
        if not applies(self.component, self.values):
            return []
        found = {reference: self._look_up(reference) for reference in self.component.references}
        line = replace(
            blank_line(self.level, self.component),
            unit=self.component.amount_unit,
            rule=amount_in_words(self.level.tariff, self.component),
            rests_on=tuple(dict.fromkeys(key for each in found.values() for key in each.rows)),
            steps=self._given_steps(found),
        )
        if any(each.is_open_in_total for each in found.values()):
            return []  # it appears once that line has its price, and needs no quote of its own
        if unknown := [each for each in found.values() if each.pricing is not Pricing.FIXED]:
            return [replace(line, pricing=unknown[0].pricing)]
        line = self._worked_out(line, {ref.name: each.figure for ref, each in found.items()})
        return [line] if line.amount else []

    def _worked_out(self, line: Line, figures: dict[str, Decimal]) -> Line:
        component, basis = self.component, self.level.tariff.totals_from
        root = parse(component.amount)
        exact = number_of(root, {**self.values, **figures})
        stated = round_half_up(exact)
        amount = self.level.unit_price(component, stated).on(basis)
        result = format_amount(stated)
        if exact != stated:
            result = f"{format_amount(exact)}, gerundet {result}"
        worked = as_text(root, figures_in(self.values) | figures)
        steps = [Step(f"Betrag {component.stated.label}", f"{worked} = {result}")]
        if amount != stated:
            converted = f"bei {vat_label(line.vat_percent)} also {format_amount(amount)}"
            steps.append(Step(f"Betrag {basis.label}", converted))
        return replace(
            line,
            pricing=Pricing.FIXED,
            amount=amount,
            monthly=per_month(amount) if component.shows_monthly else None,
            steps=(*line.steps, *steps),
        )

    def _given_steps(self, found: dict[nodes.Reference, _Found]) -> tuple[Step, ...]:
        tariff, side = self.level.tariff, self.component.stated.label
        steps = list(dict.fromkeys(input_steps(tariff, parse(self.component.amount), self.values)))
        for reference, each in found.items():
            is_known = each.pricing is Pricing.FIXED
            figure = f"{format_amount(each.figure, each.unit)} {side}"
            text = figure if is_known else PRICING_LABELS[each.pricing]
            steps.append(Step(reference_in_words(tariff, reference), text))
        return tuple(steps)

    def _look_up(self, reference: nodes.Reference) -> _Found:
        other = self.level.tariff.component(reference.code)
        if other is None:
            raise Refusal(f"Den Preisbestandteil {quoted(reference.code)} gibt es nicht.")
        if not other.applies_on(self.level.on):
            return _Found()
        return self._price_of(other, reference) if reference.is_price else self._amount_of(other)

    def _amount_of(self, other: Component) -> _Found:
        lines = self.lines_for(other)
        if unpriced := [line for line in lines if line.amount is None]:
            is_charged = other.billing is not Billing.FEE
            shares_total = is_charged and other.is_recurring == self.component.is_recurring
            is_open = shares_total and any(line.lacks_price for line in unpriced)
            return _Found(pricing=unpriced[0].pricing, is_open_in_total=is_open)
        total = round_half_up(sum(Fraction(line.amount or 0) for line in lines))
        both = unit_price(total, self.level.tariff.totals_from, self.level.vat_percent(other))
        rows = (key for line in lines for key in (line.row, *line.rests_on) if key)
        figure = price_on_side_of(self.component, self.level, both, other)
        return _Found(figure=figure, rows=tuple(rows))

    def _price_of(self, other: Component, reference: nodes.Reference) -> _Found:
        other = self.level.tariff.with_open_rows(other)
        keys = [other.row_key(position) for position in range(len(other.rows))]
        if reference.target in keys:
            position: int | None = keys.index(reference.target)
        elif reference.target == other.code and keys:
            position = position_for(other, self.values, quantity_of(other, self.values))
        else:
            raise Refusal(f"Die Preiszeile {quoted(reference.target)} gibt es nicht.")
        if position is None:
            return _Found(pricing=Pricing.ON_REQUEST)
        listed = self.level.listed(other, position)
        if listed.price is None:
            is_open = not other.amount and self._amount_of(other).is_open_in_total
            return _Found(pricing=listed.pricing, is_open_in_total=is_open)
        figure = price_on_side_of(self.component, self.level, listed.price, other)
        return _Found(figure=figure, unit=listed.unit, rows=(listed.key,))


def price_on_side_of(
    rule: Component, level: PriceLevel, both: UnitPrice, other: Component
) -> Decimal:
    """Return a figure of the `other` component as a rule's formula reads it, net or gross.

    Where gross follows the VAT, figures come at the rate of the formula's own numbers.
    """
    if rule.stated is Basis.NET:
        return both.net
    if level.vat_contained(rule) == level.vat_percent(rule):
        return both.gross
    then = level.vat_classes[other.vat_class].percent_on(level.tariff.starts_on)
    return unit_price(both.net, Basis.NET, then).gross
