"""The price sheet of a day, as the PDF and the public page print it."""

from dataclasses import dataclass
from datetime import date

from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices
from pricing.engine.numbers import format_date
from quotes.sheets.clauses import ClauseText, describe_clauses
from quotes.sheets.price_tables import PriceTable, price_tables
from quotes.sheets.rules import gross_price_rules
from quotes.sheets.term import Span, price_term


@dataclass(frozen=True, kw_only=True)
class PriceSheet:
    """A price sheet holds a day's prices, how long they hold, and how they will change."""

    tariff_name: str
    on: date
    term: Span
    is_provisional: bool
    groups: tuple[PriceTable, ...]
    clauses: tuple[ClauseText, ...]
    notes: tuple[str, ...]
    source: str
    replaced_on: date | None = None  # where the day lies in the time of a later version


def price_sheet(
    book: PriceBook, indices: Indices, *, on: date, succeeded_on: date | None = None
) -> PriceSheet:
    """Gather the sheet of a day. `succeeded_on` is when the tariff's next version starts."""
    tariff = book.tariff
    if on < tariff.starts_on:
        raise Refusal(f"„{tariff.name}“ gilt erst ab dem {format_date(tariff.starts_on)}.")
    level, term = book.level(on), price_term(book, indices, on=on, succeeded_on=succeeded_on)
    rounds_in_force = map(book.adjustment_on, {price.since for price in level.prices.values()})
    return PriceSheet(
        tariff_name=tariff.name,
        on=on,
        term=term,
        is_provisional=any(found and found.is_provisional for found in rounds_in_force),
        groups=price_tables(level, term),
        clauses=describe_clauses(tariff, indices, on=on),
        notes=(*filter(str.strip, tariff.notes.splitlines()), *gross_price_rules(tariff)),
        source=tariff.source,
        replaced_on=succeeded_on if succeeded_on and succeeded_on <= on else None,
    )
