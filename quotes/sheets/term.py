"""How long the prices of a day hold, and which VAT rates fall into that time."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from pricing.engine.book import PriceBook
from pricing.engine.indices import Indices
from pricing.engine.schedule import due_dates

DAY = timedelta(days=1)
HORIZON = timedelta(days=366)


@dataclass(frozen=True)
class Span:
    first: date
    last: date | None  # None: until further notice


def price_term(book: PriceBook, indices: Indices, *, on: date, succeeded_on: date | None) -> Span:
    """From the last change of price to the eve of the next. An overdue round leaves it open."""
    tariff = book.tariff
    changes = {tariff.starts_on, *(adjustment.effective_on for adjustment in book.adjustments)}
    changes |= {component.ends_on for component in tariff.components if component.ends_on}
    first = max(day for day in changes if day <= on)
    due = [day for day in due_dates(tariff, indices, until=on + HORIZON) if day > first]
    if due and due[0] > on:
        changes.add(due[0])
    upcoming = [day for day in (*changes, succeeded_on) if day and day > on]
    return Span(first, min(upcoming) - DAY if upcoming else None)


def vat_spans(book: PriceBook, term: Span, *, on: date) -> tuple[Span, ...]:
    """The part of the term that `on` lies in, and its neighbour where a VAT rate changes."""
    classes = [book.vat_classes[c.vat_class] for c in book.level(on).components]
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
