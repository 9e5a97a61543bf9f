"""Bounds at which more costs less, in the total that the customer pays."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product

from pricing.engine.answers import LARGEST_ANSWER, read_answers
from pricing.engine.book import PriceBook
from pricing.engine.calculation import calculate
from pricing.engine.checks.findings import Finding, warning
from pricing.engine.errors import Refusal
from pricing.engine.formula import Node, nodes, number_of, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.tables import Factor, Table
from pricing.engine.tariff import Billing, Component, Input, InputKind, Tariff
from pricing.engine.vat import Basis

MOST_CUSTOMERS = 32  # combinations of answers that are tried to find one who pays a component

Texts = Mapping[str, str]


def check_bounds(book: PriceBook) -> Iterator[Finding]:
    """Warn of each band's bound where a little more gives a lower total."""
    level = replace(book.level(book.tariff.starts_on), tariff=replace(book.tariff, rules=()))
    for component in (c for c in level.components if c.billing is not Billing.FEE):
        for item, bounds in _bounds_by_input(level.tariff, component).items():
            probe = _Probe(level, component, item)
            if drops := [drop for bound in sorted(bounds) if (drop := probe.drop_after(bound))]:
                yield warning(component, f"Mehr kostet weniger. {'; '.join(drops)}.")


@dataclass(frozen=True)
class _Probe:
    """A probe varies one answer, and watches the total that one component is part of."""

    level: PriceLevel
    component: Component
    item: Input

    def drop_after(self, bound: Decimal) -> str:
        customers = _typical_customers(self.level.tariff, self.component)
        costs = ((texts, self._total(texts, bound)) for texts in customers)
        texts, at_bound = next(((t, cost) for t, cost in costs if cost is not None), ({}, None))
        if at_bound is None:
            return ""
        # A whole unit more is the plainer example; the smallest step finds the rest.
        for above in (bound + 1, bound + _step(self.item)):
            beyond = self._total(texts, above)
            if beyond is not None and beyond < at_bound:
                unit = self.item.unit
                return (
                    f"{format_amount(above, unit)} kosten mit insgesamt {format_amount(beyond)} "
                    f"weniger als {format_amount(bound, unit)} mit {format_amount(at_bound)}"
                )
        return ""

    def _total(self, texts: Texts, number: Decimal) -> Decimal | None:
        """None where the component is not charged, or something in its total has no price."""
        try:
            cost = calculate(self.level, _with_answer(texts, self.item, number))
        except Refusal:
            return None
        is_recurring = self.component.is_recurring
        is_charged = any(line.code == self.component.code for line in cost.lines)
        if not is_charged or any(line.is_recurring == is_recurring for line in cost.on_request):
            return None
        totals = cost.yearly if is_recurring else cost.once
        return totals.net if cost.basis is Basis.NET else totals.gross


def _bounds_by_input(tariff: Tariff, component: Component) -> dict[Input, set[Decimal]]:
    """For each input that picks a band, the highest answers that still fall into one."""
    found: dict[Input, set[Decimal]] = {}
    owners: list[Component | Factor] = [component, *component.factors]
    for owner in (owner for owner in owners if owner.table is Table.BAND):
        key = parse(owner.by or component.quantity)
        item = next((i for i in tariff.inputs_behind(key) if i.kind is InputKind.NUMBER), None)
        if item:
            bounds = (row.up_to for row in owner.rows if row.up_to is not None)
            answers = (_highest_answer(tariff, item, key, bound) for bound in bounds)
            found.setdefault(item, set()).update(filter(None, answers))
    return found


def _highest_answer(tariff: Tariff, item: Input, key: Node, bound: Decimal) -> Decimal | None:
    if key == nodes.Name(name=item.name):
        return bound
    all_asked = tuple(replace(other, ask_when="") for other in tariff.inputs)
    tariff, typical, step = replace(tariff, inputs=all_asked), _typical_answers(tariff), _step(item)

    def key_at(steps: int) -> Fraction:
        answers = read_answers(tariff, _with_answer(typical, item, steps * step))
        return number_of(key, answers.values)

    steps = range(int(item.minimum / step), int((item.maximum or LARGEST_ANSWER) / step) + 1)
    try:
        within = bisect_right(steps, Fraction(bound), key=key_at)
    except Refusal:
        return None
    return (steps[within - 1] * step).normalize() if within else None


def _typical_customers(tariff: Tariff, component: Component) -> Iterator[Texts]:
    """The example answers, and then others for the flags and choices that the component needs."""
    typical = _typical_answers(tariff)
    yield typical
    formulas = [component.condition, component.quantity, component.by]
    used = [i for text in formulas if text for i in tariff.inputs_behind(parse(text))]
    used += [
        i for each in used if each.ask_when for i in tariff.inputs_behind(parse(each.ask_when))
    ]
    choices = {
        item.name: [option.value for option in item.options] or ["ja", "nein"]
        for item in used
        if item.kind in (InputKind.FLAG, InputKind.CHOICE)
    }
    for picked in islice(product(*choices.values()), MOST_CUSTOMERS):
        yield typical | dict(zip(choices, picked, strict=True))


def _typical_answers(tariff: Tariff) -> dict[str, str]:
    return {item.name: _typical(item) for item in tariff.inputs if not item.is_derived}


def _typical(item: Input) -> str:
    if item.example or item.kind is InputKind.FLAG:
        return item.example
    if item.options:
        return item.options[0].value
    return format_number(max(item.minimum, Decimal(1)), grouped=False)


def _with_answer(texts: Texts, item: Input, number: Decimal) -> Texts:
    return {**texts, item.name: format_number(number, grouped=False)}


def _step(item: Input) -> Decimal:
    return Decimal(1).scaleb(-item.places)
