"""What a cell says about time: a period, a part of one, or a span."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from pricing.common.spreadsheets.columns import DateOrder, full_year, month_named, read_day
from pricing.engine.errors import Refusal
from pricing.engine.periods import MONTHS_IN, Frequency, Period, add_months
from pricing.indices.files.legend import split_marks

YEARS = range(1900, 2100)

_Y4, _Y = r"(?P<year>(?:19|20)\d\d)", r"'?(?P<year>(?:19|20)?\d\d)"
_MONTH, _NAME = r"(?P<month>0?[1-9]|1[0-2])", r"(?P<name>[^\W\d]{3,9})\.?"
_PARTS = (
    r"(?:Q|Quartal|Quarter|QUART) ?0?(?P<quarter>[1-4])",
    r"(?P<quarter>[1-4]|(?a:IV|I{1,3}))(?:\.|st|nd|rd|th)?"
    r" ?(?:Q|Qu|Qrtl|Quartal|Quarter|Vj|Vierteljahr)\.?",
    r"(?:H|HJ\.?|S|Halbjahr|HALBJ) ?(?P<half>[12])",
    r"(?P<half>[12]|(?a:I{1,2}))(?:\.|st|nd)? ?(?:H|HJ|Halbj|Halbjahr|half(?:[ -]year)?)\.?",
)
_TIMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:Jahr )?{_Y4}(?:[.,]0+)?",
        rf"{_Y4}(?: ?[-/._] ?| |-?M){_MONTH}",
        rf"{_MONTH}(?: ?[-/.] ?| ){_Y4}",
        rf"{_MONTH}/{_Y}",
        rf"{_NAME}(?:[ ,/-]*{_Y})?",
        rf"{_Y4}[ /-]*{_NAME}",
        rf"(?P<year>\d\d)-{_NAME}",
        rf"(?P<quarter>(?a:IV|I{{1,3}}))[ ./-]+{_Y}",
        rf"{_Y4}[ ./-]+(?P<quarter>(?a:IV|I{{1,3}}))",
        *(rf"{part}(?:[ ,./-]*{_Y})?" for part in _PARTS),
        *(rf"{_Y4}[ ,./-]*{part}" for part in _PARTS),
    )
]
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}
_LEADER = re.compile(r" ?[.…][ .…]+$| ?…$")
_START = re.compile(r"^(?:gültig ab|ab|seit|vom|von)(?: dem)? ", re.IGNORECASE)
_UNTIL = re.compile(r" bis (?:zum )?| ?[–—] ?| - |(?<=[\d.a-z])-(?=\d\d?[./]|[A-Z][a-zä]{2})")
_NUMBERED = re.compile(r"\d+ ?[-/._ ] ?\d+")


class When(NamedTuple):
    """This is as much of a period as one cell tells. Year and month often stand apart."""

    year: int = 0
    quarter: int = 0
    month: int = 0
    day: int = 0
    is_start: bool = False  # "valid from" this day, as against a date that stands for its month
    until: date | None = None  # the last day, where the file names one

    def completed_by(self, other: "When") -> "When":
        if self.year and other.year and self.year != other.year:
            raise Refusal(f"Die Jahre {self.year} und {other.year} widersprechen sich.")
        if not (any(self) and any(other)):
            return self if any(self) else other
        return When._make(mine or theirs for mine, theirs in zip(self, other, strict=True))

    @property
    def is_within_year(self) -> bool:
        return bool(self.quarter or self.month)

    @property
    def first_month(self) -> int:
        return self.month or max(self.quarter * 3 - 2, 0)

    @property
    def period(self) -> Period:
        if not self.year:
            raise Refusal("Das Jahr fehlt." if self.is_within_year else "Der Zeitraum fehlt.")
        if self.day:
            return Period(date(self.year, self.month, self.day), Frequency.DATED)
        if self.month:
            return Period(date(self.year, self.month, 1), Frequency.MONTHLY)
        if self.quarter:
            return Period(date(self.year, self.quarter * 3 - 2, 1), Frequency.QUARTERLY)
        return Period(date(self.year, 1, 1), Frequency.YEARLY)

    def through(self, last: "When") -> "When":
        """Return the span from the first day of this period to the last day of `last`."""
        start, end = self.period.start, last_day(last.period)
        if end < start:
            raise Refusal("Der Zeitraum endet vor seinem Beginn.")
        return When(start.year, 0, start.month, start.day, self.is_start, end)


def last_day(period: Period) -> date:
    if period.frequency is Frequency.DATED:
        return period.start
    return add_months(period.start, MONTHS_IN[period.frequency]) - timedelta(days=1)


@lru_cache(maxsize=8192)
def time_in(cell: str, order: DateOrder = "day first") -> When | None:
    """Return None for a cell that could not be a time without a heading that says so."""
    if not 1 < len(cell) < 80:
        return None
    text = split_marks(_LEADER.sub("", " ".join(cell.split())))[0]
    bare = _START.sub("", text)
    if when := _single(bare, order):
        return when if bare == text else _as_start(when)
    return _span(bare, order)


def time_under(role: str, cell: str, order: DateOrder = "day first") -> When | None:
    """Read bare numbers too, where the column is headed `month`, `quarter` or another time."""
    if (when := time_in(cell, order)) is None and re.fullmatch(r"[0-9]{1,8}\.?|IV|I{1,3}", cell):
        number = _ROMAN.get(cell) or int(cell.rstrip("."))
        if role == "month" and 1 <= number <= 12:
            return When(month=number)
        if role == "quarter" and 1 <= number <= 4:
            return When(quarter=number)
        if role == "half" and 1 <= number <= 2:
            return _half(0, number)
        if role == "quarter" and number // 10 in YEARS and 1 <= number % 10 <= 4:
            return When(number // 10, number % 10)
        if number // 100 in YEARS and 1 <= number % 100 <= 12:
            when = When(year=number // 100, month=number % 100)
        else:
            when = _day(cell, order)
    if when is None or when.until:
        return when
    if role == "start" and when.day:
        return when._replace(is_start=True)
    if role == "month" and when.day and not when.is_start:
        return When(when.year, month=when.month)
    is_counted = not when.day and bool(_NUMBERED.fullmatch(cell) or cell.isdecimal())
    if role == "quarter" and when.month and is_counted:
        return When(when.year, when.month) if when.month <= 4 else None
    if role in ("quarter", "quarter by month") and when.month:
        return When(when.year, quarter=(when.month + 2) // 3)
    if role == "half" and when.month:
        number = when.month if is_counted else (when.month + 5) // 6
        return _half(when.year, number) if number <= 2 else None
    return when


def counted_parts(cells: list[str]) -> list[When]:
    """Return those of the times that are written like `1/2024`, which may count quarters."""
    whens = (time_under("time", c) for c in cells if _NUMBERED.fullmatch(c) or c.isdecimal())
    return [when for when in whens if when and when.month and not when.day]


def _single(text: str, order: DateOrder) -> When | None:
    for form in _TIMES:
        if found := form.fullmatch(text):
            parts = found.groupdict("")
            year = full_year(parts["year"]) if parts["year"] else 0
            if "half" in parts:
                return _half(year, _number(parts["half"]))
            month = month_named(parts["name"]) if "name" in parts else int(parts.get("month", 0))
            if month is not None:
                return When(year, _number(parts.get("quarter", "0")), month)
    return None if text.isdecimal() else _day(text, order)


def _span(text: str, order: DateOrder) -> When | None:
    """`01.01.2024 bis 30.06.2024`, `01.01.–30.06.2024` or `Jan–Mrz 2024`."""
    if len(ends := _UNTIL.split(text)) != 2 or not (last := _single(ends[1], order)):
        return None
    first = _single(ends[0], order) or _day(f"{ends[0]}{last.year}", order)
    if not (first and first.is_within_year and last.year):
        return None
    if not first.year:
        first = first._replace(year=last.year - (first.first_month > last.first_month))
    try:
        return first.through(last)
    except Refusal:
        return None


def _number(text: str) -> int:
    return _ROMAN.get(text.upper()) or int(text)


def _half(year: int, number: int) -> When:
    """No series is half-yearly, so such a value is valid from the first day of its half."""
    return When(year, month=number * 6 - 5, day=1, is_start=True)


def _as_start(when: When) -> When:
    return When(when.year, month=when.first_month or 1, day=when.day or 1, is_start=True)


def _day(text: str, order: DateOrder) -> When | None:
    try:
        day = read_day(text, order=order)
    except Refusal:
        return None
    return When(day.year, 0, day.month, day.day) if day.year in YEARS else None
