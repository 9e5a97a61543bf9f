"""The series that a file holds, gathered value by value."""

import hashlib
import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Sheet, too_many
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date, format_number
from pricing.engine.periods import MONTH_NAMES, MONTHS_IN, Frequency, Period
from pricing.indices.files.cells import IndexReading
from pricing.indices.files.naming import Heading, is_general
from pricing.indices.files.times import When, last_day

MAX_SERIES = 20_000
MAX_VALUES = 400_000
SEARCHING = "Die Werte werden gelesen"

# These change from file to file.
_TIMES_IN_TITLE = re.compile(
    rf"\b(?:{'|'.join(MONTH_NAMES)}|bis|von|ab|Stand|Uhr)\b|\b\d\d?[./:]\d[\d./:]*|\b(?:19|20)\d\d\b"
)


@dataclass(frozen=True)
class FoundSeries:
    """A found series is one series on one base, as a file gives it."""

    code: str
    label: str
    base_year: int | None
    unit: str
    statistic: str
    frequency: Frequency
    values: dict[str, IndexReading]  # by `Period.key`, in order
    from_dates: bool = False  # the file gave days, and the frequency is our reading of them
    title: str = ""  # of its table
    measure: str = ""  # GENESIS's code for what is measured

    @property
    def name(self) -> str:
        title = self.title if not self.code and is_general(self.label) else ""
        own = f"{self.code} {self.label}".strip()
        return ", ".join(filter(None, [title, own])) or "Werte ohne Überschrift"

    @property
    def base(self) -> str | None:
        return f"{self.base_year}=100" if self.base_year else None

    @property
    def key(self) -> str | None:
        """The same for this series in the next download. None if any file could say the same."""
        title = "" if self.code else _timeless(self.title)
        if not self.code and is_general(self.label) and is_general(title):
            return None
        return self._key(self.unit, *filter(None, [title]))

    @property
    def keys_without_title(self) -> list[str]:
        """What the first release remembered the series by, if that is enough to know it."""
        if not self.code and is_general(self.label):
            return []
        return [self._key(self.unit), self._key("")]

    def _key(self, unit: str, *title: str) -> str:
        parts = (self.statistic, self.code, plain(self.label), unit, self.frequency, *title)
        return hashlib.sha256("\n".join(parts).encode()).hexdigest()


class FoundValue(NamedTuple):
    """A found value is a reading, with its period and the cell in which it stands."""

    when: When
    reading: IndexReading
    sheet: Sheet
    row: int
    column: int

    @property
    def place(self) -> str:
        return self.sheet.place(self.row, self.column)


class Findings:
    """This gathers a file's values, and notes in `outline` what a person should know of them."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self._entries: dict[Heading, list[FoundValue]] = defaultdict(list)
        self._titles: dict[Heading, str] = {}
        self._identities: dict[Heading, Heading] = {}
        self._count = 0

    def add(self, heading: Heading, entry: FoundValue) -> None:
        if heading not in self._identities:
            self._identities[heading] = self._identity(heading)
        self._entries[self._identities[heading]].append(entry)
        self._count += 1
        if len(self._entries) > MAX_SERIES:
            raise too_many(MAX_SERIES, "Reihen")
        if self._count > MAX_VALUES:
            raise too_many(MAX_VALUES, "Werte")

    def __len__(self) -> int:
        return self._count

    def check(self) -> None:
        """Refuse what `series` would, such as two values for one period."""
        for heading, entries in self._entries.items():
            _by_frequency(heading, entries)
            self._note_ends(entries)

    def join(self, other: "Findings") -> None:
        """Add another sheet's values. They go on with the series of the same heading.

        Where they contradict it under another title, they are a series of their own.
        """
        for heading, entries in other._entries.items():
            title = other._titles[heading]
            if self._is_another_series(heading, title, entries):
                heading = heading._replace(label=f"{title}, {heading.label}")
            for entry in entries:
                self.add(heading._replace(title=title), entry)

    def _is_another_series(self, heading: Heading, title: str, entries: list[FoundValue]) -> bool:
        if heading not in self._entries or _timeless(title) == _timeless(self._titles[heading]):
            return False
        known = {entry.when: entry.reading.value for entry in self._entries[heading]}
        return any(known.get(e.when, e.reading.value) != e.reading.value for e in entries)

    def series(self) -> list[FoundSeries]:
        found = []
        while self._entries:  # each list is given up as soon as it has been used
            heading, entries = self._entries.popitem()
            if entries:
                found += _by_frequency(heading._replace(title=self._titles[heading]), entries)
                self._note_ends(entries)
        return sorted(found, key=lambda s: (s.code, s.label, s.title, s.base_year or 0))

    def _identity(self, heading: Heading) -> Heading:
        """The title tells series apart only where their own heading does not."""
        needs_title = not heading.code and is_general(heading.label)
        title = _timeless(heading.title) if needs_title else ""
        identity = heading._replace(title=title)
        self._titles.setdefault(identity, heading.title)
        return identity

    def _note_ends(self, entries: list[FoundValue]) -> None:
        """A dated value holds until the next one, whatever end the file names."""
        spans = sorted({e.when.period.start: e for e in entries if e.when.day}.items())
        if _frequency_of_spans([entry.when for _, entry in spans]) is not Frequency.DATED:
            return
        next_starts = [*(start for start, _ in spans[1:]), date.max]
        for (_, entry), following in zip(spans, next_starts, strict=True):
            until = entry.when.until
            if until and until > following:
                raise Refusal(f"{entry.place}: Der Zeitraum überschneidet sich mit dem nächsten.")
            if until and until < following - timedelta(days=1):
                self.outline.note(
                    f"{entry.place}: Laut Datei endet der Wert am {format_date(until)}. "
                    "In Tarifwerk gilt er, bis ein anderer folgt."
                )


def _timeless(title: str) -> str:
    return plain(_TIMES_IN_TITLE.sub("", title))


def _by_frequency(heading: Heading, entries: list[FoundValue]) -> list[FoundSeries]:
    periods = {when: when.period for when in {entry.when for entry in entries}}
    days = {
        when: period.start for when, period in periods.items() if when.day and not when.is_start
    }
    meant = _frequency_of_spans(list(periods)) or _frequency_of(
        sorted(days.values()), {periods[when].frequency for when in periods if when not in days}
    )
    periods |= {when: Period.containing(day, meant) for when, day in days.items()}
    keys = {when: period.key for when, period in periods.items()}
    groups: dict[Frequency, dict[str, FoundValue]] = defaultdict(dict)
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
            **heading._asdict(),
            frequency=frequency,
            values={key: group[key].reading for key in sorted(group)},
            from_dates=len(days) == len(periods),
        )
        for frequency, group in groups.items()
    ]


def _frequency_of_spans(whens: list[When]) -> Frequency | None:
    """Spans that are all whole months, quarters or years stand for those. None without spans."""
    if not (spans := [when for when in whens if when.until]):
        return None
    for frequency in MONTHS_IN:
        periods = {when: Period.containing(when.period.start, frequency) for when in spans}
        if len(spans) == len(whens) and all(
            (period.start, last_day(period)) == (when.period.start, when.until)
            and not when.is_start
            for when, period in periods.items()
        ):
            return frequency
    return Frequency.DATED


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
