"""The few sentence shapes that name a run of months. Words in any other order name none."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from pricing.engine.periods import Frequency, add_months
from pricing.engine.windows import Window
from pricing.tariffs.pasting.clauses.words import Kind, Word
from pricing.tariffs.windows import MOST_MONTHS

MEANS = {Kind.MEAN, Kind.YEARLY_MEAN}
# Each has two counts: the window's length, and its distance from the adjustment.
_ENDS_BEFORE = {
    (Kind.COUNT, Kind.COUNT, Kind.LAG),  # zwölf Monate mit drei Monaten Verzug
    (Kind.COUNT, Kind.LAG, Kind.COUNT),  # … mit einem Verzug von drei Monaten
    (Kind.COUNT, Kind.ENDING, Kind.COUNT, Kind.BEFORE_THE_DAY),  # …, endend drei Monate vor
    (Kind.COUNT, Kind.COUNT, Kind.BEFORE_THE_DAY, Kind.ENDING),  # …, die drei Monate vor … enden
}
_BEGINS_BEFORE = {
    (Kind.COUNT, Kind.BEGINNING, Kind.COUNT, Kind.BEFORE_THE_DAY),
    (Kind.COUNT, Kind.COUNT, Kind.BEFORE_THE_DAY, Kind.BEGINNING),
}


class Span(NamedTuple):
    """A span is a run of whole months, by the first days of its first and its last."""

    first: date
    last: date

    @classmethod
    def of(cls, window: Window, day: date) -> "Span":
        """Return the months that a window, counted in months, takes on a day."""
        periods = window.periods(day, Frequency.MONTHLY)
        return cls(periods[0].start, periods[-1].start)

    @property
    def length(self) -> int:
        return months_between(self.first, self.last) + 1


def months_between(earlier: date, later: date) -> int:
    return (later.year - earlier.year) * 12 + later.month - earlier.month


@dataclass(frozen=True)
class Rule:
    """A rule is the words of one window, and the adjustment dates that it is for, if it says."""

    words: list[Word]
    days: dict[int, int]  # by month, the year of an example, or 0
    says_published: bool = False

    @property
    def kinds(self) -> list[Kind]:
        return [word.kind for word in self.words]

    def span_on(self, day: date | None, *, is_only_date: bool = True) -> Span | None:
        """Return the months for an adjustment. Without a day, only years in figures give any."""
        words = [word for word in self.words if word.kind not in MEANS]
        span = self._counted_back(words, day) if day else None
        span = span or self._in_the_calendar(words, day, is_only_date)
        if span is None or not 0 < span.length <= MOST_MONTHS:
            return None
        return None if Kind.YEARLY_MEAN in self.kinds and span.length != 12 else span

    def _counted_back(self, words: list[Word], day: date) -> Span | None:
        """As in "zwölf Monate, endend drei Monate vor der Anpassung"."""
        shape = tuple(word.kind for word in words if word.kind is not Kind.LAST)
        values = [word.value for word in words if word.value is not None]
        if shape in _ENDS_BEFORE:
            length, lag = values
        elif shape in _BEGINS_BEFORE:
            length, lag = values[0], values[1] - values[0]
        elif shape == (Kind.SHORTHAND,) and values[0][0] % 3 == 0:  # 1/1/3 may number a table
            length, lag, _ = values[0]
        elif self.says_published:  # what was last published depends on the statistical office
            return None
        elif shape == (Kind.COUNT, Kind.BEFORE_THE_DAY) and Kind.LAST in self.kinds:
            length, lag = values[0], 0
        elif shape in {(Kind.QUARTERS_BACK,), (Kind.QUARTERS_BACK, Kind.BEFORE_THE_DAY)}:
            length, lag = 3, 3 * (values[0] - 1) + (day.month - 1) % 3
        else:
            return None
        return Span(add_months(day, -lag - length), add_months(day, -lag - 1))

    def _in_the_calendar(
        self, words: list[Word], day: date | None, is_only_date: bool
    ) -> Span | None:
        """As in "Oktober des Vorvorjahres bis September des Vorjahres"."""
        has_mean = not MEANS.isdisjoint(self.kinds)
        stated_length = words[0].value if words and words[0].kind is Kind.COUNT else None
        words = words[1:] if stated_length else words
        if len(words) == 1 and has_mean:
            # A billing year that starts in July is no calendar year.
            starts_in_january = day is not None and day.month == 1 and is_only_date
            if words[0].kind is Kind.BILLING_YEARS_BACK and not starts_in_january:
                return None
            words = [Word(Kind.MONTHS, (1, 12), words[0].passage), *words]
        parts = self._parts(words, day)
        has_no_gap = all(
            follows_to or (has_mean and later.first == add_months(earlier.last, 1))
            for (earlier, _), (later, follows_to) in pairwise(parts)
        )
        if not (parts and has_no_gap):
            return None
        span = Span(parts[0][0].first, parts[-1][0].last)
        return span if stated_length in (None, span.length) else None

    def _parts(self, words: list[Word], day: date | None) -> list[tuple[Span, bool]]:
        """Each month or quarter in the year named after it, and whether it follows "bis"."""
        parts: list[tuple[Span, bool]] = []
        undated: list[tuple[int, int, bool]] = []
        before = Kind.TO  # so that no "bis" comes first
        for word in words:
            if word.kind is Kind.MONTHS:
                undated.append((word.value[0], word.value[1], before is Kind.TO))
            elif word.kind is not Kind.TO or before is Kind.TO:
                is_same = word.kind is Kind.SAME_YEAR and parts
                year = parts[-1][0].last.year if is_same else self._year(word, day)
                if not year or before is not Kind.MONTHS:
                    return []
                for first, last, follows_to in undated:
                    own = year - (first > undated[-1][1])  # as in "Oktober bis März 2024"
                    parts.append((Span(date(own, first, 1), date(own, last, 1)), follows_to))
                undated = []
            before = word.kind
        return [] if undated or before is Kind.TO else parts

    def _year(self, word: Word, day: date | None) -> int:
        """The year that a word means, seen from a day, or 0."""
        if day is None:
            return word.value if word.kind is Kind.YEAR else 0
        if word.kind is Kind.YEAR and (example := self.days.get(day.month)):
            return day.year - (example - word.value)
        if word.kind in (Kind.YEARS_BACK, Kind.BILLING_YEARS_BACK):
            return day.year - word.value
        return day.year if word.kind is Kind.SAME_YEAR else 0
