"""The n of `1,02^n`: how many adjustments or years have passed."""

from datetime import date, timedelta

from pricing.engine.clauses import Clause, Count, Symbol
from pricing.engine.numbers import format_date

COUNTED = {Count.ADJUSTMENTS: "Zahl der Anpassungen", Count.YEARS: "Zahl der vollen Jahre"}
_DAY = timedelta(days=1)


def counted_from(clause: Clause, symbol: Symbol, *, start: date) -> date:
    """Return the day after which a symbol counts, in a version that starts on `start`.

    A copy of the version stores it as `counts_from`, and so counts on.
    """
    if symbol.counts_from:
        return symbol.counts_from
    if symbol.counts is Count.ADJUSTMENTS and clause.first_on and clause.first_on >= start:
        return clause.first_on - _DAY
    return start


def count_on(clause: Clause, symbol: Symbol, *, on: date, start: date) -> int:
    """Return the count on a day. An adjustment date counts even if no round was approved for it."""
    origin = counted_from(clause, symbol, start=start)
    if symbol.counts is Count.YEARS:
        is_before_anniversary = (on.month, on.day) < (origin.month, origin.day)
        return max(0, on.year - origin.year - is_before_anniversary)
    years = range(origin.year, on.year + 1)
    return sum(origin < date(year, month, 1) <= on for year in years for month in clause.months)


def describe_count(clause: Clause, symbol: Symbol, *, start: date) -> str:
    """Return words such as "gezählt nach dem 01.01.2024"."""
    if clause.is_chained:
        return "gezählt seit der letzten Änderung"
    if clause.base_at_contract_start:
        return "gezählt seit dem Preisstand bei Vertragsbeginn"
    since = "seit" if symbol.counts is Count.YEARS else "nach"
    return f"gezählt {since} dem {format_date(counted_from(clause, symbol, start=start))}"
