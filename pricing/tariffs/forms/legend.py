"""Which names of a clause's formula need explaining, and what each most likely stands for."""

import re
from collections.abc import Callable
from contextlib import suppress

from pricing.engine.formula import Formula, FormulaError, names_in, parse_clause
from pricing.engine.formula.spellings import price_names
from pricing.tariffs.forms.symbols import Meaning, SymbolForm

MAX_NAMES = 40
LONGEST_NAME = 40


def read_formula(text: str, known: frozenset[str]) -> Formula:
    """Parse a clause's formula, and refuse names that could not be stored as symbols."""
    formula = parse_clause(text, known)
    names = names_in(formula.root)
    if len(names) > MAX_NAMES:
        raise FormulaError(f"Die Formel hat mehr als {MAX_NAMES} Symbole.")
    for name, position in names.items():
        if len(name) > LONGEST_NAME or not name.isidentifier():
            raise FormulaError("Dieser Name taugt nicht als Symbol.", position)
    return formula


def legend_of(
    formula: Formula,
    *,
    text: str,
    form_for: Callable[[str], SymbolForm],
    above: dict[str, SymbolForm],
) -> list[SymbolForm]:
    """Return a form for each name, those in sub-formulas too. `L0` has none beside an index `L`."""
    by_name = _forms_by_name(formula, form_for)
    names = list(by_name)
    for name in sorted(names, key=len):
        stem = by_name.get(name.removesuffix("0")) if name.endswith("0") else None
        if stem and stem.stands_for is Meaning.INDEX:
            stem.has_base = True
            del by_name[name]
            continue
        form = by_name[name]
        form.follow(above.get(name))
        if not form.initial["source"]:
            form.proposal = _proposal(form, names, formula.target, text)
    return list(by_name.values())


def _forms_by_name(
    formula: Formula, form_for: Callable[[str], SymbolForm]
) -> dict[str, SymbolForm]:
    names, by_name = list(names_in(formula.root)), {}
    for name in names:  # grows as sub-formulas bring further names
        form = by_name[name] = form_for(name)
        if form.stands_for is Meaning.FORMULA and len(names) <= MAX_NAMES:
            with suppress(FormulaError):  # its field says what is wrong
                inner = read_formula(form["formula"].text, frozenset())
                names += [each for each in names_in(inner.root) if each not in names]
    return by_name


def _proposal(form: SymbolForm, names: list[str], target: str, text: str) -> str:
    """What follows from the formula, or from the clause above. A letter proposes no series."""
    name, (price, previous) = form.name, price_names(target, names)
    if name in (price, previous):
        return Meaning.PRICE if name == price else Meaning.PREVIOUS_PRICE
    if form.twin and form.twin.stands_for in (Meaning.INDEX, Meaning.CONSTANT):
        return form.twin.chosen if form.twin.series or form.twin.chosen == Meaning.CONSTANT else ""
    if name.endswith("0"):
        return Meaning.CONSTANT
    if re.search(rf"\^\s*\(?\s*{re.escape(name)}\b", text):
        return Meaning.ADJUSTMENTS
    return ""
