"""Rows that nobody can ask a price for, since their component's condition rules them out."""

from collections.abc import Mapping
from fractions import Fraction

from pricing.engine.errors import Refusal
from pricing.engine.formula import Node, Value, holds, nodes, parse
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Component, Tariff

_A_LITTLE = Fraction(1, 10**9)


def is_excluded(tariff: Tariff, component: Component, position: int) -> bool:
    """Tell whether a row is on request for answers under which the component is never charged."""
    row, source = component.rows[position], tariff.input(component.by or component.quantity)
    if row.pricing is not Pricing.ON_REQUEST or not (component.condition and source):
        return False
    condition = parse(component.condition)
    answers: list[Value] = []
    if component.table is Table.CHOICE:
        answers = [row.option]
    elif position and row.up_to is None and (bound := component.rows[position - 1].up_to):
        # A comparison can only change its mind at one of the condition's own numbers.
        numbers = (node.value for node in nodes.walk(condition) if isinstance(node, nodes.Number))
        edges = [Fraction(number) for number in (bound, *numbers)]
        tried = (*edges, *(edge + _A_LITTLE for edge in edges), 1000 * max(edges))
        answers = [answer for answer in tried if answer > bound]
    return bool(answers) and all(_outcome(condition, {source.name: a}) is False for a in answers)


def _outcome(condition: Node, known: Mapping[str, Value]) -> bool | None:
    """Whether a condition holds, or None where that depends on other answers."""
    node = nodes.unbracketed(condition)
    if not isinstance(node, nodes.Logic):
        try:
            return holds(node, known)
        except Refusal:
            return None
    outcomes = [_outcome(part, known) for part in node.parts]
    if node.operator == "nicht":
        return None if outcomes[0] is None else not outcomes[0]
    deciding = node.operator == "oder"
    return deciding if deciding in outcomes else None if None in outcomes else not deciding
