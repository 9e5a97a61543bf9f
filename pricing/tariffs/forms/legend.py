"""Which names of a clause's formula need explaining, and what each most likely stands for."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise

from pricing.engine.formula import Formula, FormulaError, names_in, parse_clause
from pricing.models import IndexSeries
from pricing.tariffs.forms.symbols import Meaning, SymbolForm, source_of
from pricing.tariffs.likely_series import series_by_symbol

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
    known_series: list[IndexSeries],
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
        form.twin = above.get(name)
        if not form.initial["source"]:
            form.proposal = _proposal(form, names, formula.target, text, known_series)
    indices = [form for form in by_name.values() if form.stands_for is Meaning.INDEX]
    for before, form in pairwise(indices):
        form.neighbour = before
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


def _proposal(
    form: SymbolForm, names: list[str], target: str, text: str, known_series: list[IndexSeries]
) -> str:
    name = form.name
    stem = name.removesuffix("alt").removesuffix("_")
    is_old_price = stem != name and (f"{stem}0" in names or target.startswith(stem))
    if is_old_price or name == target:
        return Meaning.PREVIOUS_PRICE
    bases_without_index = [n for n in names if n.endswith("0") and n[:-1] not in names]
    if name == next((n for n in (f"{target}0", *bases_without_index) if n in names), None):
        return Meaning.PRICE
    if form.twin and form.twin.stands_for in (Meaning.INDEX, Meaning.CONSTANT):
        return form.twin.chosen if form.twin.series or form.twin.chosen == Meaning.CONSTANT else ""
    if name.endswith("0"):
        return Meaning.CONSTANT
    if re.search(rf"\^\s*\(?\s*{re.escape(name)}\b", text):
        return Meaning.ADJUSTMENTS
    series = series_by_symbol(name, known_series)
    return source_of(series) if series else ""
