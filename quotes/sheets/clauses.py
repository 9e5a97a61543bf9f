"""Clauses with their legend and sources, as `quotes/sheets/_clause.html` prints them."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from pricing.engine.clauses import Clause, Element, Symbol, ThresholdOn
from pricing.engine.counting import COUNTED, describe_count
from pricing.engine.indices import (
    Indices,
    MissingValues,
    describe_base_period,
    edition_name,
    value_of,
)
from pricing.engine.levels import full_label
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import Figure
from pricing.engine.schedule import describe_rhythm
from pricing.engine.tariff import Tariff

BASE_PRICE = "Basispreis"
CHAINED_BASE = "Wert der letzten Änderung"
ELEMENTS = {
    Element.FUEL: "Brennstoffkosten",
    Element.COST: "Kostenelement",
    Element.MARKET: "Marktelement",
}


@dataclass(frozen=True, kw_only=True)
class LegendEntry:
    """An entry says what one symbol of a formula stands for, and where its values come from."""

    symbol: str
    label: str
    element: str = ""
    series: str = ""
    window: str = ""
    source: str = ""
    link: str = ""
    unit: str = ""
    base_value: Figure | None = None
    base_span: str = ""


@dataclass(frozen=True, kw_only=True)
class ClauseText:
    """A clause text is a clause as a customer reads it: formula, terms and legend."""

    label: str
    definition: Clause
    terms: tuple[str, ...]  # sentences: what it covers, when it is due, how it is rounded
    legend: tuple[LegendEntry, ...]
    bases: dict[str, Figure] = field(default_factory=dict)  # an offer's, by their formula names


def describe_clauses(tariff: Tariff, indices: Indices, *, on: date) -> tuple[ClauseText, ...]:
    """Describe the clauses under which something is still charged `on` a date."""
    return tuple(
        describe_clause(tariff, clause, indices, on=on)
        for clause in tariff.clauses
        if tariff.components_under(clause, on)
    )


def describe_clause(tariff: Tariff, clause: Clause, indices: Indices, *, on: date) -> ClauseText:
    """Describe one clause as it stands `on` a date."""
    covered = list(dict.fromkeys(c.label for c in tariff.components_under(clause, on)))
    terms = [
        "" if covered == [clause.label] else f"Gilt für: {'; '.join(covered)}.",
        _base_prices(tariff, clause, on),
        f"Angepasst wird {describe_rhythm(clause)}.",
        str(clause.rounding),
        *special_terms(clause),
        *(t.explanation for symbol in clause.symbols for t in symbol.takeovers_until(on)),
    ]
    return ClauseText(
        label=clause.label,
        definition=clause,
        terms=tuple(filter(None, terms)),
        legend=(
            *price_legend(clause),
            *(_index_entry(tariff, clause, symbol, indices, on) for symbol in clause.indices),
            *(_count_entry(tariff, clause, symbol) for symbol in clause.counters),
            *constant_legend(clause),
        ),
    )


def shared_legend(clauses: Iterable[ClauseText]) -> tuple[LegendEntry, ...]:
    """Return one legend for all clauses, or none if a symbol means different things in two."""
    entries = dict.fromkeys(entry for clause in clauses for entry in clause.legend)
    if len({entry.symbol for entry in entries}) < len(entries):
        return ()
    return tuple(entry for entry in entries if entry.label != BASE_PRICE)


def special_terms(clause: Clause) -> Iterator[str]:
    """Yield a sentence for each way in which a clause is more than its formula."""
    if clause.is_chained and clause.earlier_windows:
        yield "Jede Anpassung geht vom bisherigen Preis aus."
    elif clause.is_chained:
        yield "Basis jeder Anpassung sind der Preis und die Indexwerte der letzten Änderung."
    if clause.threshold_percent:
        threshold = format_amount(clause.threshold_percent, "%")
        if clause.threshold_on is ThresholdOn.FACTOR:
            yield (
                f"Hat sich der Faktor seit der letzten Änderung um weniger als {threshold} bewegt, "
                "bleibt der Preis, wie er ist."
            )
        else:
            yield f"Bei einer Änderung unter {threshold} bleibt der Preis, wie er ist."
    if clause.applies_to_sum:
        yield (
            "Die Formel gilt für die Summe der Beträge. Ergeben die gerundeten Preise eine andere "
            "Summe, gleicht das ein eigener Posten aus."
        )
    if clause.base_at_contract_start:
        yield "Für jeden Vertrag gelten Preis und Indexwerte bei Vertragsbeginn als Basis."
    if clause.note:
        yield clause.note


def price_legend(clause: Clause) -> list[LegendEntry]:
    """Return an entry for the base price and the previous price, where the formula uses them."""
    meanings = {
        clause.price_symbol: "Preis vor der Anpassung" if clause.is_chained else BASE_PRICE,
        clause.previous_price_symbol: "bisheriger Preis",
    }
    return [LegendEntry(symbol=s, label=label) for s, label in meanings.items() if clause.uses(s)]


def constant_legend(clause: Clause) -> list[LegendEntry]:
    """Return an entry for each constant, and for each sub-formula that has a label."""
    return [
        LegendEntry(symbol=s.name, label=s.label or "fester Wert", base_value=s.constant)
        for s in clause.symbols
        if s.constant is not None or (s.formula and s.label)
    ]


def _count_entry(tariff: Tariff, clause: Clause, symbol: Symbol) -> LegendEntry:
    return LegendEntry(
        symbol=symbol.name,
        label=symbol.label or COUNTED[symbol.counts],
        window=describe_count(clause, symbol, start=tariff.starts_on),
    )


def _base_prices(tariff: Tariff, clause: Clause, on: date) -> str:
    if clause.is_chained or clause.base_at_contract_start or not clause.uses(clause.price_symbol):
        return ""
    components = tariff.components_under(clause, on)
    has_one_name = len({component.label for component in components}) == 1
    prices = []
    for component in components:
        for position, row in enumerate(component.rows):
            if row.price is not None:
                detail = tariff.row_label(component, position)
                name = detail if has_one_name else full_label(component.label, detail)
                price = format_amount(row.price, component.unit_of(row))
                price += f" {component.stated.label}{' pauschal' if row.lump_sum else ''}"
                prices.append(f"{price} ({name})" if name else price)
    return f"{BASE_PRICE}{'e' if prices[1:] else ''}: {'; '.join(prices)}." if prices else ""


def _index_entry(
    tariff: Tariff, clause: Clause, symbol: Symbol, indices: Indices, on: date
) -> LegendEntry:
    code, base_year = symbol.edition_on(on)
    series = indices[code]
    base_value: Figure | None = None
    base_span = ""
    if clause.is_chained:
        base_span = CHAINED_BASE if clause.uses(symbol.base_name) else ""
    elif symbol.base_value is not None:
        base_value = symbol.rescaled(symbol.base_value, since=date.min, on=on)
        base_span = describe_base_period(symbol.base_period)
    elif clause.uses(symbol.base_name):
        start = tariff.starts_on
        base_span = f"Wert zum {format_date(start)}"
        with suppress(MissingValues):
            first = value_of(clause, symbol, indices, on=start)
            base_value = symbol.rescaled(first, since=start, on=on)
            base_span = symbol.window.span(start, indices[symbol.edition_on(start)[0]].frequency)
    return LegendEntry(
        symbol=symbol.name,
        label=symbol.label or series.name,
        element=ELEMENTS[symbol.element],
        series=series_note(symbol.label, series.name, base_year),
        window=symbol.window.rule(series.frequency),
        source=series.source,
        link=series.link,
        unit=series.unit,
        base_value=base_value,
        base_span=base_span,
    )


def series_note(label: str, series_name: str, base_year: int | None) -> str:
    """Return what is left to say about a series once the symbol's label has been printed."""
    if label and label != series_name:
        return edition_name(series_name, base_year)
    return f"{base_year}=100" if base_year else ""
