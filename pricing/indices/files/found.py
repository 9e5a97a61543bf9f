"""The series that a file holds, gathered value by value."""

import hashlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Sheet, too_many
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number
from pricing.engine.periods import MONTHS_IN, Frequency, Period
from pricing.indices.files.cells import Reading, When

MAX_SERIES = 20_000
NAMELESS = {"", "wert", "werte", "value", "index", "indexwert", "indexwerte", "indexstand", "preis"}


class Heading(NamedTuple):
    """All that tells one series from the others in its file."""

    code: str = ""
    label: str = ""
    base_year: int | None = None
    unit: str = ""
    statistic: str = ""  # the first five digits of a GENESIS table


@dataclass(frozen=True)
class FoundSeries:
    code: str
    label: str
    base_year: int | None
    unit: str
    statistic: str
    frequency: Frequency
    values: dict[str, Reading]  # by `Period.key`, in order
    from_dates: bool = False  # the file gave days, and the frequency is our reading of them

    @property
    def name(self) -> str:
        return f"{self.code} {self.label}".strip() or "Werte ohne Überschrift"

    @property
    def base(self) -> str | None:
        return f"{self.base_year}=100" if self.base_year else None

    @property
    def key(self) -> str | None:
        """The same for this series in the next download. None if any file could say the same."""
        if plain(self.code + self.label) in NAMELESS:
            return None
        parts = (self.statistic, self.code, plain(self.label), self.unit, self.frequency)
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()


class Entry(NamedTuple):
    when: When
    reading: Reading
    sheet: Sheet
    row: int
    column: int

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)


class Findings:
    def __init__(self) -> None:
        self._entries: dict[Heading, list[Entry]] = defaultdict(list)

    def add(self, heading: Heading, entry: Entry) -> None:
        self._entries[heading].append(entry)
        if len(self._entries) > MAX_SERIES:
            raise too_many(MAX_SERIES, "Reihen")

    def series(self) -> list[FoundSeries]:
        found = [
            series
            for heading, entries in self._entries.items()
            for series in _by_frequency(heading, entries)
        ]
        return sorted(found, key=lambda series: (series.code, series.label, series.base_year or 0))


def _by_frequency(heading: Heading, entries: list[Entry]) -> list[FoundSeries]:
    periods = {when: when.period for when in {entry.when for entry in entries}}
    days = {
        when: period.start for when, period in periods.items() if when.day and not when.is_start
    }
    meant = _frequency_of(
        sorted(days.values()), {periods[when].frequency for when in periods if when not in days}
    )
    periods |= {when: Period.containing(day, meant) for when, day in days.items()}
    keys = {when: period.key for when, period in periods.items()}
    groups: dict[Frequency, dict[str, Entry]] = defaultdict(dict)
    for entry in entries:
        period = periods[entry.when]
        first = groups[period.frequency].setdefault(keys[entry.when], entry)
        if first.reading.value != entry.reading.value:
            name = f" von {quoted(heading.label)}" if heading.label else ""
            raise Refusal(
                f"{entry.place}: Für {period} gibt es zwei Werte{name}: "
                f"{format_number(entry.reading.value)} und {format_number(first.reading.value)} "
                f"({first.place})."
            )
    return [
        FoundSeries(
            *heading,
            frequency=frequency,
            values={key: group[key].reading for key in sorted(group)},
            from_dates=len(days) == len(periods),
        )
        for frequency, group in groups.items()
    ]


def _frequency_of(days: list[date], beside: set[Frequency]) -> Frequency:
    """Excel keeps `Mrz 23` as 01.03.2023, so days in a steady rhythm stand for their periods."""
    at_end = all((day + timedelta(days=1)).day == 1 for day in days)
    if not days or not (at_end or {day.day for day in days} in ({1}, {15})):
        return Frequency.DATED
    if beside & {Frequency.MONTHLY, Frequency.DATED}:
        return Frequency.MONTHLY if Frequency.MONTHLY in beside else Frequency.DATED
    months = [day.year * 12 + day.month - (0 if at_end else 1) for day in days]
    steps = Counter(later - earlier for earlier, later in pairwise(months))
    if not steps or steps[1]:
        return Frequency.MONTHLY
    for frequency in (Frequency.YEARLY, Frequency.QUARTERLY):
        length = MONTHS_IN[frequency]
        if steps[length] > steps.total() / 2 and not any(month % length for month in months):
            return frequency
    return Frequency.DATED
