"""Typing pasted clauses into the forms of new ones."""

from decimal import Decimal
from typing import Any

from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import quoted
from pricing.engine.indices import describe_base_period
from pricing.engine.numbers import format_date, format_number
from pricing.tariffs.forms.clauses import rhythm_of
from pricing.tariffs.forms.commands import Outcome
from pricing.tariffs.forms.components import ComponentForm
from pricing.tariffs.forms.draft import CLAUSE_TEXT, PASTED_TEXTS, DraftForm
from pricing.tariffs.forms.pasted_texts import PastedText
from pricing.tariffs.forms.symbols import UNANSWERED, Meaning, source_of
from pricing.tariffs.pasting.clauses.proposals import PastedClause, PastedSymbol
from pricing.tariffs.pasting.clauses.reading import read_pasted_clauses
from pricing.tariffs.suggestions import is_short_for
from pricing.tariffs.windows import key_of


def fill_in_clauses(outcome: Outcome, form: DraftForm) -> None:
    """Add a clause for each price formula in the page's box for a contract's text."""
    pasted = read_pasted_clauses(form.clause_text, form.context.series)
    free = [p for p in form.prices.filled if not any(p in c.moved for c in form.clauses.forms)]
    outcome.set_tokens("clauses", form.clauses.tokens)
    outcome.entries[CLAUSE_TEXT] = ""
    remarks = list(pasted.remarks)
    for clause in pasted.clauses:
        prefix = outcome.add_row("clauses")
        outcome.focus = outcome.focus or prefix
        moved = _prices_meant(clause, free)
        free = [price for price in free if price not in moved]
        outcome.fill(
            prefix,
            formula=clause.formula,
            rhythm=rhythm_of(clause.months),
            first_on=format_date(clause.first_on) if clause.first_on else "",
            is_chained="on" if clause.is_chained else "",
        )
        outcome.entries.setlist(f"{prefix}-months", [str(month) for month in clause.months])
        outcome.entries.setlist(f"{prefix}-components", [price.token for price in moved])
        for name, symbol in clause.symbols.items():
            outcome.fill(f"{prefix}-symbol-{name}", said=symbol.explanation, **_texts(symbol))
        remarks += _other_base_price(clause, moved)
    outcome.entries.appendlist(PASTED_TEXTS, PastedText(pasted.text, remarks).dumped)
    count, left = len(pasted.clauses), len(pasted.text.unused)
    read = "Eine Klausel" if count == 1 else f"{count} Klauseln"
    unused = "Eine Stelle ist" if left == 1 else f"{left} Stellen sind"
    advice = f"{unused} nicht übernommen." if left else "Bitte mit dem Text vergleichen."
    outcome.done = f"{read} gelesen. {advice}"


def _prices_meant(clause: PastedClause, free: list[ComponentForm]) -> list[ComponentForm]:
    """The text names a price, or abbreviates it. An abbreviation must fit only one."""
    if named := [price for price in free if plain(price.title) in plain(clause.title)]:
        return named
    abbreviated = [price for price in free if is_short_for(clause.target, price.title)]
    return abbreviated if len(abbreviated) == 1 else []


def _other_base_price(clause: PastedClause, moved: list[ComponentForm]) -> list[str]:
    stated = clause.base_price
    typed = [figure for price in moved for figure in price.prices]
    if stated is None or stated in typed:
        return []
    where = f"bei {quoted(moved[0].title)}" if moved else "bei ihren Preisen"
    return [
        f"Der Text nennt als Basispreis {format_number(stated)}, {where} steht diese Zahl nicht. "
        "Die Klausel rechnet mit dem Preis aus der Tabelle."
    ]


def _texts(symbol: PastedSymbol) -> dict[str, Any]:
    if symbol.formula:
        return {"source": Meaning.FORMULA, "formula": symbol.formula}
    if symbol.constant is not None:
        return {"source": Meaning.CONSTANT, "constant": _typed(symbol.constant)}
    series, window = symbol.series, UNANSWERED if symbol.has_unread_window else ""
    if symbol.window:
        window = key_of(symbol.window, symbol.frequency)
    return {
        "source": source_of(series) if series else symbol.counts,
        "base_value": _typed(symbol.base_value),
        "base_year": symbol.base_year or "",
        "base_period": describe_base_period(symbol.base_period),
        "window": window,
    }


def _typed(figure: Decimal | None) -> str:
    return "" if figure is None else format_number(figure, grouped=False)
