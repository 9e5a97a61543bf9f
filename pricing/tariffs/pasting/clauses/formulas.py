"""The formulas of a text in our spelling, and which of them give a price."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from pricing.engine.errors import Refusal
from pricing.engine.formula import FormulaError, normal_name
from pricing.engine.formula.spellings import (
    Time,
    renamed,
    usual_names,
    with_attached_endings,
    with_joined_names,
    words_in,
)
from pricing.engine.numbers import parse_number
from pricing.tariffs.pasting.clauses.statements import Formula, symbol_name

_HYPHENATED = re.compile(r"[^\W\d_]\w*-[^\W\d_]\w*")
_UNIT = r"(?:€|EUR|Euro|[cC]t|Cent)(?:/[\w³]+)*"
_PRICE_AS_FIGURE = re.compile(rf"(\d[\d.]*(?:,\d+)?) ?{_UNIT}(?= ?[*·×⋅∙x] ?[(\[])")


@dataclass(frozen=True)
class SpelledFormula:
    """This is a printed formula with each name as one word."""

    printed: Formula
    name: str
    body: str
    base_price: Decimal | None = None  # where it stood in the formula as a figure

    @property
    def text(self) -> str:
        return f"{self.name} = {self.body}" if self.name else self.body

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(normal_name(word[0]) for word in words_in(self.body)))

    def renamed(self, names: dict[str, str]) -> "SpelledFormula":
        return replace(self, name=names.get(self.name, self.name), body=renamed(self.body, names))


def spelled(formula: Formula, explained: Collection[str]) -> SpelledFormula:
    """Join the names that are printed in parts. The legend's names, `explained`, tell which are."""

    def joined(found: re.Match[str]) -> str:
        name = symbol_name(found[0])
        return (
            found[0].replace("-", "_")
            if {name, name.removesuffix("0")} & {*explained}
            else found[0]
        )

    body = re.sub(rf" ?\[{_UNIT}\]", "", " ".join(formula.body.text.split()))
    base_price = None
    if formula.name and (figure := _PRICE_AS_FIGURE.match(body)):
        base_price = parse_number(figure[1], mark=",")
        body = f"{re.sub(r'_?neu$', '', formula.name)}0{body[figure.end() :]}"
    body = _HYPHENATED.sub(joined, with_attached_endings(body))
    try:
        body = with_joined_names(body, explained=explained)
    except FormulaError as mistake:
        raise Refusal(str(mistake).partition(" (Stelle")[0]) from None
    return SpelledFormula(formula, formula.name, body, base_price)


@dataclass(frozen=True)
class FormulaGroup:
    """A group is a price's formula with the sub-formulas that it uses."""

    price: SpelledFormula
    parts: list[SpelledFormula]
    spellings: dict[str, str]  # ours, by the printed name

    @property
    def names(self) -> list[str]:
        """All names on the right sides, in their order."""
        return list(dict.fromkeys(n for each in (self.price, *self.parts) for n in each.names))

    @property
    def bases(self) -> list[str]:
        """The names of base values, such as the `L0` beside an `L`."""
        indices = set(self.names) - {part.name for part in self.parts}
        return [name for name in self.names if name.endswith("0") and name[:-1] in indices]

    @property
    def divided_by_figures(self) -> set[str]:
        """The names that stand as `L/112,2` does."""
        bodies = " ".join(each.body for each in (self.price, *self.parts))
        return set(map(normal_name, re.findall(r"([^\W\d]\w*)\)? ?[/:] ?\d", bodies)))

    def respelled(self, base: Time) -> "FormulaGroup":
        """Return the group with `L` and `L0` for each pair of names whose base ends like this."""
        names = usual_names([self.price.name, *self.names], base=base)
        spellings = {printed: names.get(ours, ours) for printed, ours in self.spellings.items()}
        parts = [part.renamed(names) for part in self.parts]
        return FormulaGroup(self.price.renamed(names), parts, names | spellings)


def grouped(formulas: list[SpelledFormula]) -> tuple[list[FormulaGroup], list[str]]:
    """Return a group for each price's formula, and remarks on formulas that are passed over.

    A sheet often repeats a formula with the values put in. The first one is the clause.
    """
    firsts: dict[str, SpelledFormula] = {}
    remarks = []
    for formula in formulas:
        first = firsts.setdefault(formula.name or formula.body, formula)
        if first.body != formula.body and set(formula.names) - {f"{formula.name}0"}:
            remarks.append(
                f"Für {formula.name} nennt der Text eine zweite Formel. Es gilt die erste."
            )
    used = {name for each in firsts.values() for name in each.names if name != each.name}
    # `AP = AP0 × …` is a price's formula even where another one refers to `AP`.
    parts = {n: each for n, each in firsts.items() if n in used and f"{n}0" not in each.names}
    groups = []
    for formula in (each for name, each in firsts.items() if name not in parts):
        names = formula.names
        for name in names:  # grows as sub-formulas bring further names
            names += [n for n in parts[name].names if n not in names] if name in parts else []
        own_parts = [parts[name] for name in names if name in parts]
        groups.append(FormulaGroup(formula, own_parts, {}).respelled(Time.BASE))
    return groups, remarks
