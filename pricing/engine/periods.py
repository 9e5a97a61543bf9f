"""The stretches of time that index values belong to."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Self

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date

MONTH_NAMES = (
    "Januar", "Februar", "März", "April", "Mai", "Juni",
    "Juli", "August", "September", "Oktober", "November", "Dezember",
)  # fmt: skip


class Frequency(StrEnum):
    """The frequency says how often a series has a value."""

    MONTHLY = "monthly"
    QUARTERLY = "quarterly"
    YEARLY = "yearly"
    DATED = "dated"  # each value holds from its day until the next
    DAILY = "daily"  # each value is of its day alone, as an exchange's are

    @property
    def of_periods(self) -> "Frequency":
        """The kind of period that such a series holds. A day is the same period in both kinds."""
        return Frequency.DATED if self is Frequency.DAILY else self


MONTHS_IN = {Frequency.MONTHLY: 1, Frequency.QUARTERLY: 3, Frequency.YEARLY: 12}
_KEY = re.compile(r"(\d{4})(?:-Q([1-4])|-(\d\d)(?:-(\d\d))?)?", re.ASCII)


@dataclass(frozen=True, order=True)
class Period:
    """A period is a month, a quarter, a year, or one day."""

    start: date
    frequency: Frequency

    @classmethod
    def containing(cls, day: date, frequency: Frequency) -> Self:
        if frequency.of_periods is Frequency.DATED:
            return cls(day, Frequency.DATED)
        month = day.month - (day.month - 1) % MONTHS_IN[frequency]
        return cls(date(day.year, month, 1), frequency)

    @classmethod
    def from_key(cls, key: str) -> Self:
        """Read `2023`, `2023-Q1`, `2023-01` or `2023-01-01`."""
        try:
            if not (match := _KEY.fullmatch(key)):
                raise ValueError(key)
            year, quarter, month, day = match.groups()
            if quarter:
                return cls(date(int(year), int(quarter) * 3 - 2, 1), Frequency.QUARTERLY)
            frequency = Frequency.DATED if day else Frequency.MONTHLY if month else Frequency.YEARLY
            return cls(date(int(year), int(month or 1), int(day or 1)), frequency)
        except ValueError:
            raise Refusal(
                f"{quoted(key)} ist kein Zeitraum. Beispiele: 2023, 2023-Q1, 2023-01, 2023-07-01"
            ) from None

    @property
    def quarter(self) -> int:
        return (self.start.month + 2) // 3

    @property
    def key(self) -> str:
        return {
            Frequency.YEARLY: f"{self.start.year:04}",
            Frequency.QUARTERLY: f"{self.start.year:04}-Q{self.quarter}",
            Frequency.MONTHLY: self.start.isoformat()[:7],
            Frequency.DATED: self.start.isoformat(),
        }[self.frequency]

    def __str__(self) -> str:
        return {
            Frequency.YEARLY: str(self.start.year),
            Frequency.QUARTERLY: f"{self.quarter}. Quartal {self.start.year}",
            Frequency.MONTHLY: f"{MONTH_NAMES[self.start.month - 1]} {self.start.year}",
            Frequency.DATED: format_date(self.start),
        }[self.frequency]

    def shifted(self, periods: int) -> "Period":
        return Period(add_months(self.start, periods * MONTHS_IN[self.frequency]), self.frequency)

    def through(self, last: "Period") -> list["Period"]:
        """Return this period and all that follow it, up to and including `last`."""
        if self.frequency is Frequency.DATED:
            return sorted({self, last})
        months = (last.start.year - self.start.year) * 12 + last.start.month - self.start.month
        return [self.shifted(step) for step in range(months // MONTHS_IN[self.frequency] + 1)]


def add_months(day: date, months: int) -> date:
    """Return the first day of the month that lies `months` after that of `day`."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)
