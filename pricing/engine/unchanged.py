"""Values in force that an earlier adjustment has used already.

Such a value does for every later date, so a new one that nobody entered is never missed.
"""

from dataclasses import dataclass
from datetime import date, timedelta

from pricing.engine.book import PriceBook
from pricing.engine.indices import Indices, Need, needs_of
from pricing.engine.periods import Frequency
from pricing.engine.schedule import due_clauses


@dataclass(frozen=True)
class UnchangedValue:
    """This is a value that a round takes again."""

    need: Need
    used_on: date | None  # by the clause's last round; None where it dates from before the first


def unchanged_values(book: PriceBook, indices: Indices, on: date) -> list[UnchangedValue]:
    """Return each value in force on a due date that is not newer than its clause's last round."""
    start, found = book.tariff.starts_on, dict[Need, UnchangedValue]()
    for clause in due_clauses(book.tariff, indices, on):
        last = book.last_round_of(clause.code, until=on - timedelta(days=1))
        since = last.since if last else start
        for need in needs_of(clause, indices, on=on, start=on):  # without those of base values
            value = need.found_in(indices)
            is_dated = indices[need.series].frequency is Frequency.DATED
            is_old = is_dated and need.period.start <= since < on
            if value and is_old and (last is None or value.value in last.values.values()):
                found.setdefault(need, UnchangedValue(need, last.since if last else None))
    return list(found.values())
