"""A tariff's formulas for one contract, with all filled in but what the customer consumes."""

from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from pricing.engine.answers import Answers
from pricing.engine.formula import Node, holds, names_in, nodes, number_of, parse
from pricing.engine.rounding import MAX_PLACES, Exact, as_decimal
from pricing.engine.tariff import Input, Tariff

ALWAYS, NEVER = parse("1 = 1"), parse("1 = 0")
ZERO = nodes.Number(value=Decimal(0))


@dataclass(frozen=True)
class AnyConsumption:
    """This takes a contract's answers as given, and leaves its consumption open."""

    tariff: Tariff
    answers: Answers

    @cached_property
    def open_names(self) -> set[str]:
        """The consumed inputs that the contract is asked, and the values derived from them."""
        names = {item.name for item in self.answers.asked} & self.tariff.consumed_inputs
        derived = [item for item in self.tariff.inputs if item.is_derived]
        while more := {item.name for item in derived if _names_behind(item) & names} - names:
            names |= more
        return names

    def varies(self, formula: str) -> bool:
        """Return whether a formula's result depends on the consumption."""
        if not formula or self.open_names.isdisjoint(names_in(parse(formula))):
            return False
        return bool(names_in(self.narrowed(parse(formula))))

    def condition(self, formula: str) -> Node:
        """Return what is left of a condition: `ALWAYS`, `NEVER`, or one on the consumption."""
        return self._condition(parse(formula)) if formula else ALWAYS

    def narrowed(self, node: Node) -> Node:
        """Return a formula in which only consumed inputs and other components are still named."""
        if self._is_settled(node):
            return number_node(number_of(node, self.answers.values))
        match node:
            case nodes.Name():
                return self._input(node)
            case nodes.Call(function="wenn", parts=(condition, then, otherwise)):
                return self._either(condition, then, otherwise)
        return replace(node, parts=tuple(map(self.narrowed, node.parts)))

    def _input(self, name: nodes.Name) -> Node:
        item = self.tariff.input(name.name)
        if item is None or not item.is_derived:
            return name
        value = nodes.Bracket((parse(item.formula),))
        if item.ask_when:
            return self._either(parse(item.ask_when), value, ZERO)
        return self.narrowed(value)

    def _either(self, condition: Node, then: Node, otherwise: Node) -> Node:
        left = self._condition(condition)
        if left is ALWAYS or left is NEVER:
            return self.narrowed(nodes.Bracket((then if left is ALWAYS else otherwise,)))
        return nodes.Call((left, self.narrowed(then), self.narrowed(otherwise)), function="wenn")

    def _condition(self, node: Node) -> Node:
        if self._is_settled(node):
            return ALWAYS if holds(node, self.answers.values) else NEVER
        if isinstance(node, nodes.Comparison):
            return replace(node, parts=tuple(map(self.narrowed, node.parts)))
        parts = tuple(map(self._condition, node.parts))
        operator = node.operator if isinstance(node, nodes.Logic) else ""
        if operator == "nicht" and parts[0] in (ALWAYS, NEVER):
            return NEVER if parts[0] is ALWAYS else ALWAYS
        decisive, idle = (ALWAYS, NEVER) if operator == "oder" else (NEVER, ALWAYS)
        if decisive in parts:
            return decisive
        parts = tuple(part for part in parts if part is not idle)
        return replace(node, parts=parts) if parts else idle

    def _is_settled(self, node: Node) -> bool:
        return self.open_names.isdisjoint(names_in(node)) and not nodes.references_in(node)


def number_node(value: Exact) -> Node:
    """Return a number as a formula writes it exactly: 1,5, or (1 / 3) where it runs on."""
    if value < 0:
        return nodes.Bracket((nodes.Negative((number_node(-value),)),))
    if isinstance(value, Decimal):
        return nodes.Number(value=value)
    if (short := as_decimal(value, at_most=MAX_PLACES)) == value:
        return nodes.Number(value=short)
    whole = (nodes.Number(value=Decimal(part)) for part in Fraction(value).as_integer_ratio())
    return nodes.Bracket((nodes.Quotient(tuple(whole)),))


def _names_behind(item: Input) -> set[str]:
    return {
        name for text in (item.formula, item.ask_when) if text for name in names_in(parse(text))
    }
