"""The tree that a formula is read into."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from pricing.engine.errors import Refusal


class FormulaError(Refusal):
    """A formula has a mistake. `position` is its offset in the text, where one is known."""

    def __init__(self, message: str, position: int | None = None) -> None:
        super().__init__(message if position is None else f"{message} (Stelle {position + 1})")
        self.position = position


@dataclass(frozen=True)
class Node:
    """A node is one operation, number or name of a formula, with the nodes that it works on."""

    parts: tuple["Node", ...] = ()


@dataclass(frozen=True, kw_only=True)
class Number(Node):
    """This is a number as it was written, with its places."""

    value: Decimal
    is_percent: bool = False
    span: tuple[int, int] = field(default=(0, 0), compare=False)  # where its digits stand


@dataclass(frozen=True, kw_only=True)
class Text(Node):
    """This is the value of an option, written in quotes."""

    value: str


@dataclass(frozen=True, kw_only=True)
class Name(Node):
    """This stands for an input, or in a clause for a symbol."""

    name: str
    position: int = field(default=0, compare=False)


@dataclass(frozen=True, kw_only=True)
class Named(Node):
    """This is a name that stands for a sub-formula, which is its only part."""

    name: str


@dataclass(frozen=True, kw_only=True)
class Reference(Node):
    """This reads another component: `betrag("grundpreis")`, `preis("messpreis.2")`."""

    function: str
    target: str

    @property
    def is_price(self) -> bool:
        return self.function == "preis"

    @property
    def code(self) -> str:
        """The component's code, without the row that `target` may name after it."""
        return self.target.partition(".")[0]

    @property
    def name(self) -> str:
        """Its figure is looked up under this name, like an input's."""
        return f'{self.function}("{self.target}")'


@dataclass(frozen=True, kw_only=True)
class Bracket(Node):
    """Brackets stay in the tree, so that a formula prints as its contract has it."""

    pair: str = "()"


@dataclass(frozen=True)
class Negative(Node):
    """This is its only part with a minus before it."""


@dataclass(frozen=True, kw_only=True)
class Sum(Node):
    """This adds and subtracts its parts."""

    signs: tuple[str, ...]  # one before each part but the first


@dataclass(frozen=True)
class Product(Node):
    """This multiplies its parts."""


@dataclass(frozen=True)
class Quotient(Node):
    """This divides. It binds tighter than a product, so `0,3 * I/I0` holds the ratio `I/I0`."""


@dataclass(frozen=True)
class Power(Node):
    """This raises its first part to the second, which must be whole."""


@dataclass(frozen=True, kw_only=True)
class Comparison(Node):
    """This compares its two parts, and gives yes or no."""

    operator: str


@dataclass(frozen=True, kw_only=True)
class Logic(Node):
    """This joins conditions, or denies one."""

    operator: str  # "und", "oder" or "nicht"


@dataclass(frozen=True, kw_only=True)
class Call(Node):
    """This applies a function such as `min` to its parts."""

    function: str


def walk(node: Node) -> Iterator[Node]:
    """Yield a node and all below it, in the order in which they are written."""
    yield node
    for part in node.parts:
        yield from walk(part)


def names_in(node: Node) -> dict[str, int]:
    """Return each name in order of appearance, with the position where it first stands."""
    found: dict[str, int] = {}
    for part in walk(node):
        if isinstance(part, Name):
            found.setdefault(part.name, part.position)
    return found


def references_in(node: Node) -> list[Reference]:
    """Return each `betrag(…)` and `preis(…)` once, in order of appearance."""
    return list(dict.fromkeys(part for part in walk(node) if isinstance(part, Reference)))


def unbracketed(node: Node) -> Node:
    """Return a node without the brackets around it."""
    return unbracketed(node.parts[0]) if isinstance(node, Bracket) else node
