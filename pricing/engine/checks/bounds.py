"""Bounds at which more costs less."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from pricing.engine.answers import read_answers
from pricing.engine.book import PriceBook
from pricing.engine.checks.findings import Finding, warning
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import lines_of
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.tables import Factor, Table
from pricing.engine.tariff import Billing, Component, Input, InputKind


def check_bounds(book: PriceBook) -> Iterator[Finding]:
    level = book.level(book.tariff.starts_on)
    for component in (c for c in level.components if c.billing is not Billing.FEE):
        for item, bounds in _bounds_by_input(level, component).items():
            drops = [
                drop for bound in sorted(bounds) if (drop := _drop(level, component, item, bound))
            ]
            if drops:
                yield warning(component, f"Mehr kostet weniger. {'; '.join(drops)}.")


def _bounds_by_input(level: PriceLevel, component: Component) -> dict[Input, set[Decimal]]:
    found: dict[Input, set[Decimal]] = {}
    owners: list[Component | Factor] = [component, *component.factors]
    for owner in (owner for owner in owners if owner.table is Table.BAND):
        item = level.tariff.input(owner.by or component.quantity)
        bounds = {row.up_to for row in owner.rows if row.up_to is not None}
        if item and item.kind is InputKind.NUMBER:
            found.setdefault(item, set()).update(bounds)
        elif not owner.by:
            # The quantity is a formula: vary it as if it were asked for.
            counted = Input(name="", label=component.label, unit=component.quantity_unit)
            found.setdefault(counted, set()).update(bounds)
    return found


def _drop(level: PriceLevel, component: Component, item: Input, bound: Decimal) -> str:
    # A whole unit more is the plainer example; the smallest step finds the rest.
    for above in (bound + 1, bound + Decimal(1).scaleb(-item.places)):
        at_bound, beyond = (_cost(level, component, item, number) for number in (bound, above))
        if at_bound is not None and beyond is not None and beyond < at_bound:
            return (
                f"{format_amount(above, item.unit)} kosten mit {format_amount(beyond)} weniger "
                f"als {format_amount(bound, item.unit)} mit {format_amount(at_bound)}"
            )
    return ""


def _cost(level: PriceLevel, component: Component, item: Input, number: Decimal) -> Decimal | None:
    """The component's amount with everything asked, and typical answers elsewhere."""
    inputs = tuple(replace(other, ask_when="") for other in level.tariff.inputs)
    texts = {other.name: _typical(other) for other in inputs if other.kind is not InputKind.DERIVED}
    typed = format_number(number, grouped=False)
    component = replace(
        component, condition="", quantity=component.quantity if item.name else typed
    )
    try:
        answers = read_answers(
            replace(level.tariff, inputs=inputs, rules=()), texts | {item.name: typed}
        )
        amounts = [line.amount for line in lines_of(level, component, answers.values)]
    except Refusal:
        return None
    return None if None in amounts else sum(filter(None, amounts), Decimal(0))


def _typical(item: Input) -> str:
    if item.example or item.kind is InputKind.FLAG:
        return item.example
    return (
        item.options[0].value
        if item.options
        else format_number(max(item.minimum, Decimal(1)), grouped=False)
    )
