"""An offer's clauses, with the base prices and base values that its contract will have."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from pricing import catalogue
from pricing.engine.contracts.starting_bases import StartingBases, starting_bases
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import Figure
from pricing.engine.tariff import Tariff
from quotes.offers.statement import Statement
from quotes.offers.supply import contract_terms
from quotes.offers.variants import PricedVariant
from quotes.sheets.clauses import BASE_PRICE, ClauseText, LegendEntry, describe_clause


def offered_part(tariff: Tariff, statement: Statement) -> Tariff:
    """Return the tariff with only the recurring components that the offer's amounts rest on."""
    offered = {item.component for item in statement.all_items if item.is_recurring}
    offered |= {ref.code for c in tariff.components if c.code in offered for ref in c.references}
    return replace(tariff, components=tuple(c for c in tariff.components if c.code in offered))


def offered_clauses(priced: PricedVariant, *, on: date) -> tuple[ClauseText, ...]:
    """Return the clauses that will move the recurring prices. One-off prices are fixed."""
    tariff = offered_part(priced.book.tariff, priced.statement)
    clauses = [clause for clause in tariff.clauses if tariff.components_under(clause, on)]
    if not clauses:
        return ()
    version = PricedVersion(priced.book, catalogue.indices_for(priced.book.tariff))
    starts = _starting_bases(priced, version, on)
    return tuple(
        _with_bases(
            describe_clause(tariff, clause, version.indices, on=on),
            [start for start in starts if start.clause.code == clause.code],
            on,
        )
        for clause in clauses
    )


def _starting_bases(priced: PricedVariant, version: PricedVersion, on: date) -> list[StartingBases]:
    """Those of the rows that are paid if the customer takes every option, and if none."""
    statement, level, starts = priced.statement, priced.book.level(on), {}
    for options in ([], [option.key for option in statement.options]):
        terms = contract_terms(level, priced.variant.terms, statement, options=options)
        timeline = terms.timeline(version, starts_on=on)
        for key in (line.row for line in timeline.cost_on(on).lines if line.row):
            starts[key] = starting_bases(timeline, key)
    return [start for start in starts.values() if start]


def _with_bases(text: ClauseText, starts: Sequence[StartingBases], on: date) -> ClauseText:
    clause = text.definition
    if not starts:
        return text
    # A threshold can hold one row on older values than another. Then no number is true of all.
    values = {
        name: value
        for name, value in starts[0].bases.items()
        if clause.uses(f"{name}0") and all(start.bases.get(name) == value for start in starts)
    }
    if starts[0].starts_from_price:
        text = replace(text, legend=tuple(_with_value(entry, values, on) for entry in text.legend))
    own = [start for start in starts if start.starts_from_price or start.price.is_agreed]
    if sentence := _own_base_prices(own):
        text = replace(text, terms=(*text.terms, sentence))
    bases = {f"{name}0": value for name, value in values.items()}
    base_prices = {start.base_price for start in starts}
    if len(base_prices) == 1 and (base_price := base_prices.pop()) is not None:
        bases[clause.price_symbol] = base_price
    return replace(text, bases=bases)


def _with_value(entry: LegendEntry, values: dict[str, Figure], on: date) -> LegendEntry:
    if entry.symbol not in values:
        return entry
    return replace(entry, base_value=values[entry.symbol], base_span=f"Stand {format_date(on)}")


def _own_base_prices(starts: Sequence[StartingBases]) -> str:
    prices = []
    for start in starts:
        place, base_price = start.history.place, start.base_price
        if base_price is not None and start.clause.uses(start.clause.price_symbol):
            price = f"{format_amount(base_price, place.unit)} {place.component.stated.label}"
            prices.append(f"{price} ({start.history.tariff.place_label(place)})")
    return f"{BASE_PRICE} für dieses Angebot: {'; '.join(prices)}." if prices else ""
