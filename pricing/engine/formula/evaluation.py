"""The value of a formula."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import prod

from pricing.engine.errors import quoted
from pricing.engine.formula import nodes
from pricing.engine.formula.nodes import FormulaError, Node
from pricing.engine.formula.printing import as_text
from pricing.engine.rounding import (
    MAX_PLACES,
    Figure,
    as_fraction,
    round_down,
    round_half_up,
    round_up,
)

Value = Figure | bool | str
Rounder = Callable[[Node, Fraction], Fraction]

LARGEST = 10**30
LARGEST_EXPONENT = 600  # monthly adjustments for fifty years
MOST_BITS = 30_000  # of one exact fraction; longer ones would take too long

_fraction_of = lru_cache(maxsize=4096)(as_fraction)  # weights and index values recur
_ORDERS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}
_ROUNDINGS = {"runden": round_half_up, "aufrunden": round_up, "abrunden": round_down}


class DivisionByZero(FormulaError):
    """The values are to blame for this, and not the formula."""


def number_of(node: Node, values: Mapping[str, Value], rounder: Rounder | None = None) -> Fraction:
    """Work a formula out. `rounder` sees each part's result, innermost first, and may round it."""
    return _Evaluation(values, rounder).number(node)


def holds(node: Node, values: Mapping[str, Value]) -> bool:
    """Return whether a condition is met."""
    return _Evaluation(values).truth(node)


@dataclass(frozen=True)
class _Evaluation:
    values: Mapping[str, Value]
    rounder: Rounder | None = None

    def number(self, node: Node) -> Fraction:
        value = self.value(node)
        if type(value) is not Fraction:
            raise _fault(node, "{} ist keine Zahl.")
        return value

    def truth(self, node: Node) -> bool:
        value = self.value(node)
        if not isinstance(value, bool):
            raise _fault(node, "{} ist keine Bedingung, die mit ja oder nein ausgeht.")
        return value

    def value(self, node: Node) -> Fraction | bool | str:
        value = self.unrounded(node)
        if type(value) is not Fraction:
            if isinstance(value, bool | str):
                return value
            value = _fraction_of(value)
        above, below = value.as_integer_ratio()
        if abs(above) >= LARGEST * below:
            raise _fault(node, "{} wird zu groß.")
        return self.rounder(node, value) if self.rounder else value

    def unrounded(self, node: Node) -> Value:
        match node:
            case nodes.Number():
                return Fraction(node.value) / 100 if node.is_percent else node.value
            case nodes.Name() | nodes.Reference():
                try:
                    return self.values[node.name]
                except KeyError:
                    raise _fault(node, "Für {} fehlt ein Wert.") from None
            case nodes.Product() | nodes.Quotient() | nodes.Sum():  # the commonest, so early
                return self.arithmetic(node)
            case nodes.Text():
                return node.value
            case nodes.Bracket(parts=(inner,)) | nodes.Named(parts=(inner,)):
                return self.value(inner)
            case nodes.Logic(operator="nicht"):
                return not self.truth(node.parts[0])
            case nodes.Logic():
                return (all if node.operator == "und" else any)(map(self.truth, node.parts))
            case nodes.Comparison():
                return self.comparison(node)
            case nodes.Call():
                return self.call(node)
        return self.arithmetic(node)

    def arithmetic(self, node: Node) -> Fraction:
        first, *rest = numbers = [self.number(part) for part in node.parts]
        _refuse_long(node, sum(map(_bits, numbers)))
        match node:
            case nodes.Product():
                return prod(rest, start=first)
            case nodes.Sum():
                for sign, term in zip(node.signs, rest, strict=True):
                    first = first + term if sign == "+" else first - term
                return first
            case nodes.Quotient():
                if not rest[0]:
                    raise _fault(node.parts[1], "Division durch 0: {} ist 0.", DivisionByZero)
                return first / rest[0]
            case nodes.Power():
                return _power(node, first, rest[0])
        return -first

    def comparison(self, node: nodes.Comparison) -> bool:
        if node.operator in _ORDERS:
            return bool(_ORDERS[node.operator](*map(self.number, node.parts)))
        left, right = map(self.value, node.parts)
        if any(isinstance(left, kind) != isinstance(right, kind) for kind in (str, bool)):
            raise _fault(
                node, '{} vergleicht Ungleiches. Eine Auswahl steht in Anführungszeichen: "1".'
            )
        return (left == right) == (node.operator == "=")

    def call(self, node: nodes.Call) -> Figure:
        if node.function == "wenn":
            return self.number(node.parts[1 if self.truth(node.parts[0]) else 2])
        numbers = [self.number(part) for part in node.parts]
        if node.function not in _ROUNDINGS:
            return min(numbers) if node.function == "min" else max(numbers)
        places = numbers[1] if numbers[1:] else 0
        if places not in range(MAX_PLACES + 1):
            raise _fault(node.parts[1], f"{{}} ist keine Stellenzahl von 0 bis {MAX_PLACES}.")
        return _ROUNDINGS[node.function](numbers[0], int(places))


def _power(node: Node, base: Fraction, exponent: Fraction) -> Fraction:
    if exponent.denominator != 1 or abs(exponent) > LARGEST_EXPONENT:
        raise _fault(
            node.parts[1], f"Die Hochzahl {{}} ist keine ganze Zahl bis {LARGEST_EXPONENT}."
        )
    if exponent < 0 and not base:
        raise _fault(node.parts[0], "Division durch 0: {} ist 0.", DivisionByZero)
    _refuse_long(node, _bits(base) * abs(exponent.numerator))
    return base**exponent.numerator


def _bits(number: Fraction) -> int:
    above, below = number.as_integer_ratio()
    return (abs(above) | below).bit_length()


def _refuse_long(node: Node, bits: int) -> None:
    if bits > MOST_BITS:
        raise _fault(node, "{} hat zu viele Stellen.")


def _fault(node: Node, message: str, kind: type[FormulaError] = FormulaError) -> FormulaError:
    position = next(iter(nodes.names_in(node).values()), None)
    return kind(message.format(quoted(as_text(node))), position)
