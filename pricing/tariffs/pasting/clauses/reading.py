"""From a contract's text to proposals for the editor's fields."""

from collections.abc import Sequence

from pricing.engine.formula import FormulaError, parse_clause
from pricing.engine.formula.spellings import price_names
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses.chains import as_chain
from pricing.tariffs.pasting.clauses.clause_text import ClauseText
from pricing.tariffs.pasting.clauses.contract import ContractText
from pricing.tariffs.pasting.clauses.figures import figures_in, without_units
from pricing.tariffs.pasting.clauses.proposals import PastedClause, PastedClauses
from pricing.tariffs.pasting.clauses.symbols import SymbolReader
from pricing.tariffs.pasting.clauses.words import Kind, words_in


def read_pasted_clauses(text: str, known: Sequence[IndexSeries]) -> PastedClauses:
    """Propose a clause for each price formula in a text. Its indices are among those `known`."""
    contract = ContractText(text)
    clauses = [_clause(ClauseText(contract, group), known) for group in contract.groups]
    return PastedClauses(contract.marked, clauses, list(dict.fromkeys(contract.remarks)))


def _clause(printed: ClauseText, known: Sequence[IndexSeries]) -> PastedClause:
    text, is_chained = as_chain(printed)
    group, dates = text.group, text.dates
    price, previous = price_names(group.price.name, group.names)
    if is_chained and not price:
        price, previous = previous, ""
    _take_formulas(text)
    text.contract.take(dates.passages, "Termine")
    _take_price_names(text, price)
    names = [name for name in group.names if name not in (price, previous, *group.bases)]
    stated = {figure.value for figure in figures_in(text.legend_of(price))}
    return PastedClause(
        formula=group.price.text,
        target=group.price.name,
        title=text.title,
        price_symbol=price,
        previous_price_symbol=previous,
        base_price=group.price.base_price or (stated.pop() if len(stated) == 1 else None),
        is_chained=is_chained,
        months=dates.months,
        first_on=dates.first_on,
        symbols={n: SymbolReader(text, n).symbol(known, is_chained=is_chained) for n in names},
    )


def _take_formulas(text: ClauseText) -> None:
    """One with a mistake is taken too, for the editor to mark the place."""
    for formula in (text.group.price, *text.group.parts):
        text.contract.take(formula.printed.passages, "Formel")
        try:
            parse_clause(formula.text)
        except FormulaError as mistake:
            text.contract.remarks.append(f"{formula.name or 'Formel'}: {mistake}")


def _take_price_names(text: ClauseText, price: str) -> None:
    """An entry such as "AP = neuer Arbeitspreis" tells which price the clause is for."""
    for sentence in (*text.legend_of(text.group.price.name), *text.legend_of(price)):
        if all(word.kind is Kind.FILLER for word in words_in(without_units(sentence))):
            text.contract.take([sentence], "Preis")
