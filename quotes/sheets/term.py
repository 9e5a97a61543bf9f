"""How long the prices of a day hold, and which VAT rates fall into that time."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from pricing.engine.book import PriceBook
from pricing.engine.indices import Indices
from pricing.engine.schedule import due_dates
from pricing.engine.vat import VatClass

DAY = timedelta(days=1)
HORIZON = timedelta(days=366)


@dataclass(frozen=True)
class Span:
    """A span is a stretch of days, both ends included."""

    first: date
    last: date | None  # None: until further notice


def price_term(book: PriceBook, indices: Indices, *, on: date, succeeded_on: date | None) -> Span:
    """Return the days from the last change of price to the next. An overdue round ends none."""
    tariff = book.tariff
    changes = {tariff.starts_on, *(adjustment.effective_on for adjustment in book.adjustments)}
    changes |= {component.ends_on for component in tariff.components if component.ends_on}
    first = max(day for day in changes if day <= on)
    due = [day for day in due_dates(tariff, indices, until=on + HORIZON) if day > first]
    if due and due[0] > on:
        changes.add(due[0])
    upcoming = [day for day in (*changes, succeeded_on) if day and day > on]
    return Span(first, min(upcoming) - DAY if upcoming else None)


def vat_spans(classes: Iterable[VatClass], term: Span, *, on: date) -> tuple[Span, ...]:
    """Return the part of the term that `on` lies in, and its neighbour where a VAT rate changes."""
    changes = sorted(
        {
            day
            for vat_class in classes
            for (_, before), (day, percent) in pairwise(vat_class.rates)
            if percent != before and term.first < day <= (term.last or date.max)
        }
    )
    lasts = [*(day - DAY for day in changes), term.last]
    spans = [Span(*ends) for ends in zip([term.first, *changes], lasts, strict=True)]
    at = bisect_right(changes, on)
    if at < len(changes):
        return spans[at], spans[at + 1]
    if at and on - changes[-1] < HORIZON:
        return spans[at - 1], spans[at]
    return (spans[at],)
