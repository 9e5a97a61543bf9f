"""Typing pasted clauses into the forms of new ones."""

from decimal import Decimal
from typing import Any

from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import quoted
from pricing.engine.numbers import format_number
from pricing.models import IndexSeries
from pricing.tariffs.forms.clauses import rhythm_of
from pricing.tariffs.forms.commands import Outcome
from pricing.tariffs.forms.components import ComponentForm
from pricing.tariffs.forms.draft import CLAUSE_REMARKS, CLAUSE_TEXT, DraftForm
from pricing.tariffs.forms.symbols import UNANSWERED, Meaning, source_of
from pricing.tariffs.likely_series import likely_series
from pricing.tariffs.pasting.clauses import PastedClause, PastedSymbol, read_pasted_clauses
from pricing.tariffs.suggestions import is_short_for


def fill_in_clauses(outcome: Outcome, form: DraftForm) -> None:
    """Add a clause for each price formula in the page's box for a contract's text."""
    pasted = read_pasted_clauses(form.clause_text)
    free = [p for p in form.prices.filled if not any(p in c.moved for c in form.clauses.forms)]
    outcome.set_tokens("clauses", form.clauses.tokens)
    outcome.entries[CLAUSE_TEXT] = ""
    remarks = [*form.clause_remarks, *pasted.remarks]
    for clause in pasted.clauses:
        prefix = outcome.add_row("clauses")
        outcome.focus = outcome.focus or f"{prefix}-formula"
        moved = _prices_meant(clause, free)
        free = [price for price in free if price not in moved]
        outcome.fill(prefix, formula=clause.formula, rhythm=rhythm_of(clause.months))
        outcome.fill(prefix, is_chained="on" if clause.is_chained else "")
        outcome.entries.setlist(f"{prefix}-months", [str(month) for month in clause.months])
        outcome.entries.setlist(f"{prefix}-components", [price.token for price in moved])
        for name, symbol in clause.symbols.items():
            if name != f"{clause.target}0":
                texts = _texts(name, symbol, form.context.series)
                outcome.fill(f"{prefix}-symbol-{name}", said=symbol.explanation, **texts)
        remarks += _other_base_price(clause, moved)
    outcome.entries.setlist(CLAUSE_REMARKS, list(dict.fromkeys(remarks)))
    outcome.focus = CLAUSE_REMARKS if remarks else outcome.focus
    count = len(pasted.clauses)
    outcome.done = (
        f"{'Eine Klausel' if count == 1 else f'{count} Klauseln'} gelesen. "
        "Bitte vergleichen Sie die Vorschläge mit dem Vertrag."
    )


def _prices_meant(clause: PastedClause, free: list[ComponentForm]) -> list[ComponentForm]:
    """The text names a price, or abbreviates it. An abbreviation must fit only one."""
    if named := [price for price in free if plain(price.title) in plain(clause.title)]:
        return named
    abbreviated = [price for price in free if is_short_for(clause.target, price.title)]
    return abbreviated if len(abbreviated) == 1 else []


def _other_base_price(clause: PastedClause, moved: list[ComponentForm]) -> list[str]:
    stated = clause.symbols.get(f"{clause.target}0", PastedSymbol()).figure
    typed = [figure for price in moved for figure in price.prices]
    if stated is None or stated in typed:
        return []
    where = f"bei {quoted(moved[0].title)}" if moved else "bei ihren Preisen"
    return [
        f"Der Text nennt als Basispreis {format_number(stated)}, {where} steht diese Zahl nicht. "
        "Die Klausel rechnet mit dem Preis aus der Tabelle."
    ]


def _texts(name: str, symbol: PastedSymbol, known: list[IndexSeries]) -> dict[str, Any]:
    if symbol.formula:
        return {"source": Meaning.FORMULA, "formula": symbol.formula}
    if symbol.is_constant:
        is_base = name.endswith("0")  # the legend decides by itself what these stand for
        return {"constant": _typed(symbol.figure), "source": "" if is_base else Meaning.CONSTANT}
    source: str = symbol.counts
    if not source and symbol.explanation and symbol.is_index:
        # Where the text explains a symbol, its letter alone proposes nothing.
        series = likely_series(name, symbol.explanation, known)
        source = source_of(series) if series else UNANSWERED
    return {
        "source": source,
        "base_value": _typed(symbol.base_value),
        "base_year": symbol.base_year or "",
        "base_period": symbol.base_period,
        "window": symbol.window,
    }


def _typed(figure: Decimal | None) -> str:
    return "" if figure is None else format_number(figure, grouped=False)
