"""One price formula worked out for one set of values, with every rounding step on record."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from pricing.engine.clauses import Clause, Rounding, places_phrase
from pricing.engine.formula import Node, as_text, names_in, nodes, number_of
from pricing.engine.numbers import format_number
from pricing.engine.rounding import Figure, as_figure, as_fraction, round_half_up


@dataclass(frozen=True)
class Step:
    """A step is one line of a derivation, ready to print."""

    label: str
    text: str


@dataclass(frozen=True, kw_only=True)
class Working:
    """A working records how a formula came to its price."""

    values: dict[str, Figure]  # all that was put into the formula, sub-formulas' results too
    steps: tuple[Step, ...]  # the sub-formulas, and the ratios, terms and factor that were rounded
    factor: Figure | None  # what the base price is multiplied by, as applied
    exact: Fraction
    interim: Decimal | None
    price: Decimal


def work_out(
    root: Node, values: Mapping[str, Figure], rounding: Rounding, *, price_symbol: str = ""
) -> Working:
    """Work a formula out, rounding each step that `rounding` names."""
    parts = _parts_of(id(root), root, rounding, price_symbol)
    steps: list[Step] = []
    factors: list[Figure] = []
    named: dict[str, Figure] = {}  # the sub-formulas' results

    def rounder(node: Node, value: Fraction) -> Fraction:
        if id(node) not in parts.noted:
            return value
        result: Figure = as_figure(value)
        if isinstance(node, nodes.Named):
            worked = as_text(node.parts[0], {**values, **named})
            steps.append(Step(node.name, f"{worked} = {format_number(result)}"))
            named[node.name] = result
        for role, places in parts.roundings.get(id(node), ()):
            before, result = result, round_half_up(result, places)
            label = role if role == "Faktor" else f"{role} {as_text(node)}"
            text = f"{format_number(before)}, auf {places_phrase(places)} {format_number(result)}"
            if role == "Verhältnis":
                text = f"{as_text(node, {**values, **named})} = {text}"
            steps.append(Step(label, text))
        if id(node) in parts.factors:
            factors.append(result)
        return as_fraction(result)

    exact = number_of(root, values, rounder)
    return Working(
        values={name: values[name] for name in parts.names if name in values} | named,
        steps=tuple(dict.fromkeys(steps)),
        factor=factors[0] if len(factors) == 1 and parts.is_plain_product else None,
        exact=exact,
        interim=rounding.interim(exact),
        price=rounding.price(exact),
    )


def exact_result(clause: Clause, values: Mapping[str, Figure]) -> Fraction:
    """Return the `exact` that `work_out` would give, without taking the time to word each step."""
    root = clause.parsed.root
    roundings = _parts_of(id(root), root, clause.rounding, clause.price_symbol).roundings

    def rounder(node: Node, value: Fraction) -> Fraction:
        for _, places in roundings.get(id(node), ()):
            value = as_fraction(round_half_up(value, places))
        return value

    return number_of(root, values, rounder)


@lru_cache(maxsize=256)
def _parts_of(_identity: int, root: Node, rounding: Rounding, price_symbol: str) -> "_RoundedParts":
    """An equal formula has other nodes. The cache holds the root, so no identity is reused."""
    return _RoundedParts(root, rounding, price_symbol)


class _RoundedParts:
    """This knows which nodes of a formula are ratios, weighted terms and factors, by identity."""

    def __init__(self, root: Node, rounding: Rounding, price_symbol: str) -> None:
        self.price_symbol = price_symbol
        every = list(nodes.walk(root))
        self.ratios = {id(node) for node in every if self.is_ratio(node)}
        self.terms = {
            id(term)
            for node in every
            if isinstance(node, nodes.Sum) and price_symbol not in names_in(node)
            for term in node.parts
            if any(id(part) in self.ratios for part in nodes.walk(term))
        }
        self.factors = {id(factor) for node in every if (factor := self.factor_in(node))}
        self.roundings: dict[int, list[tuple[str, int]]] = {}  # each node's roles, and their places
        for role, members, places in [
            ("Verhältnis", self.ratios, rounding.ratio_places),
            ("Glied", self.terms, rounding.term_places),
            ("Faktor", self.factors, rounding.factor_places),
        ]:
            if places is not None:
                for member in members:
                    self.roundings.setdefault(member, []).append((role, places))
        named = {id(node) for node in every if isinstance(node, nodes.Named)}
        self.noted = self.roundings.keys() | self.factors | named
        self.names = list(names_in(root))
        self.is_plain_product = self.factor_in(nodes.unbracketed(root)) is not None

    def is_ratio(self, node: Node) -> bool:
        """`I/I0` and `I/103,1`, but neither the weight `1/3` nor `GP0/12`."""
        if not isinstance(node, nodes.Quotient):
            return False
        above = names_in(node.parts[0])
        return bool(above) and self.price_symbol not in above

    def factor_in(self, node: Node) -> Node | None:
        """The other half of `GP0 × (…)`."""
        if not isinstance(node, nodes.Product) or len(node.parts) != 2:
            return None
        others = [part for part in node.parts if part != nodes.Name(name=self.price_symbol)]
        return others[0] if len(others) == 1 and names_in(others[0]) else None
