"""What one cell of an index table says: a time, a value, a flag or a base year."""

import re
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from pricing.common.spreadsheets.columns import (
    DateOrder,
    full_year,
    month_named,
    read_day,
    read_number,
)
from pricing.engine.errors import Refusal
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.periods import Frequency, Period

YEARS = range(1900, 2100)
NO_VALUE = {"", "...", "…", "..", ".", "-", "–", "—", "x", "X", "/", "k.A.", "k. A.", "n/a", "NA"}
PROVISIONAL = {"p", "s", "v", "vorläufig", "vorl.", "geschätzt", "provisional"}
FLAGS = PROVISIONAL | {"e", "r", "()", "endgültig", "revidiert", "final"}

_NUMBER = re.compile(r"(?:€ ?)?[+\-−]?[.,]?\d[\d.,'’ ]*(?:E[+-]?\d+)?(?:,-)?(?: ?(?:€|EUR))?")
_FLAGGED = re.compile(r"(.*\d) ?\(?([epsrv]|vorläufig)\)?|\((.*\d)\)")
_BASE = re.compile(
    r"\(?(?:Basis(?:jahr)?:? ?)?((?:19|20)\d\d) ?= ?100\)?|\(?Basis(?:jahr)?:? ?((?:19|20)\d\d)\)?"
)
_RATE = re.compile(
    r"ver(?:ä|ae|a)nd(?:erung|\.)|\bchanges? (?:on|from|in|to)\b|rates? of change"
    r"|\bvorjahr|\bvormonat|\bvorquartal|inflationsrate"
    r"|\bCH\d{4}\b|\(%\)|(?:^|in )(?:%|prozent|percent)$",
    re.IGNORECASE,
)

_Y4, _Y = r"(?P<year>(?:19|20)\d\d)", r"'?(?P<year>(?:19|20)?\d\d)"
_MONTH, _NAME = r"(?P<month>0?[1-9]|1[0-2])", r"(?P<name>[^\W\d]{3,9})\.?"
_QUARTERS = (
    r"(?:Q|Quartal|Quarter|QUART) ?(?P<quarter>[1-4])",
    r"(?P<quarter>[1-4]|(?a:IV|I{1,3}))(?:\.|st|nd|rd|th)?"
    r" ?(?:Q|Qu|Quartal|Quarter|Vj|Vierteljahr)\.?",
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
        *(rf"{quarter}(?:[ ,./-]*{_Y})?" for quarter in _QUARTERS),
        *(rf"{_Y4}[ ./-]*{quarter}" for quarter in _QUARTERS),
    )
]
_ROMAN = {"I": 1, "II": 2, "III": 3, "IV": 4}


class Reading(NamedTuple):
    value: Decimal
    is_provisional: bool = False

    def __str__(self) -> str:
        """As it is typed: `105,7`, or `105,7 p` while provisional."""
        return format_number(self.value, grouped=False) + (" p" if self.is_provisional else "")


class When(NamedTuple):
    """As much of a period as one cell tells. Year and month often stand in different cells."""

    year: int = 0
    quarter: int = 0
    month: int = 0
    day: int = 0
    is_start: bool = False  # "valid from" this day, as against a date that stands for its month

    def completed_by(self, other: "When") -> "When":
        if self.year and other.year and self.year != other.year:
            raise Refusal(f"Die Jahre {self.year} und {other.year} widersprechen sich.")
        return When._make(mine or theirs for mine, theirs in zip(self, other, strict=True))

    @property
    def is_within_year(self) -> bool:
        return bool(self.quarter or self.month)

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


@lru_cache(maxsize=4096)
def time_in(cell: str, order: DateOrder = "day first") -> When | None:
    """None for a cell that could not be a time without a heading that says so."""
    if not 1 < len(cell) < 40:
        return None
    text = " ".join(cell.split())
    for form in _TIMES:
        if found := form.fullmatch(text):
            parts = found.groupdict("")
            month = month_named(parts["name"]) if "name" in parts else int(parts.get("month", 0))
            if month is not None:
                quarter = parts.get("quarter", "0").upper()
                year = full_year(parts["year"]) if parts["year"] else 0
                return When(year, _ROMAN.get(quarter) or int(quarter), month)
    bare = re.sub(r"^(?:gültig ab|ab|seit)(?: dem)? ", "", text, flags=re.IGNORECASE)
    return None if bare.isdecimal() else _day(bare, order, is_start=bare != text)


def time_under(heading: str, cell: str, order: DateOrder) -> When | None:
    """Bare numbers too, where the column is headed `month`, `quarter` or another time."""
    if (when := time_in(cell, order)) is None and re.fullmatch(r"[0-9]{1,8}\.?|IV|I{1,3}", cell):
        number = _ROMAN.get(cell) or int(cell.rstrip("."))
        if heading == "month" and 1 <= number <= 12:
            return When(month=number)
        if heading == "quarter" and 1 <= number <= 4:
            return When(quarter=number)
        if number // 100 in YEARS and 1 <= number % 100 <= 12:
            return When(year=number // 100, month=number % 100)
        when = _day(cell, order, is_start=False)
    if when and when.day:
        match heading:
            case "month":
                return When(when.year, month=when.month)
            case "quarter":
                return When(when.year, quarter=(when.month + 2) // 3)
            case "start":
                return when._replace(is_start=True)
    return when


def _day(text: str, order: DateOrder, *, is_start: bool) -> When | None:
    try:
        day = read_day(text, order=order)
    except Refusal:
        return None
    return When(day.year, 0, day.month, day.day, is_start) if day.year in YEARS else None


def split_flag(cell: str) -> tuple[str, str]:
    """`114,3 p` as number and flag."""
    if cell[-1:].isdigit() or not (found := _FLAGGED.fullmatch(cell)):
        return cell, ""
    return found[1] or found[3], found[2] or ""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(split_flag(cell)[0]))


def is_value(cell: str) -> bool:
    """A number or a sign for a missing one, and nothing that could be a time."""
    return bool(cell) and (cell in NO_VALUE or is_number(cell)) and not time_in(cell)


def read_value(cell: str, flag: str, mark: DecimalMark | None) -> Reading:
    number, own_flag = split_flag(cell)
    return Reading(read_number(number, mark=mark), (own_flag or flag).lower() in PROVISIONAL)


def base_years_in(text: str) -> set[int]:
    return {int(plain or worded) for plain, worded in _BASE.findall(text)}


def without_base_year(text: str) -> str:
    return " ".join(_BASE.sub("", text).split()).strip(" ,;")


def is_rate(text: str) -> bool:
    return bool(_RATE.search(text))
