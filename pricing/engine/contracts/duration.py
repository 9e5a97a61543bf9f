"""How long a contract binds: its term, its renewals and its notice period (§§ 187, 188 BGB)."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

ONE_DAY = timedelta(days=1)
# The days to which notice may be limited, each with its name and the months between two of them.
NOTICE_DATES = {
    "month_end": ("Monatsende", 1),
    "quarter_end": ("Quartalsende", 3),
    "year_end": ("Jahresende", 12),
}


@dataclass(frozen=True, kw_only=True)
class Exit:
    """An exit is a day on which a contract can end, if notice has arrived by another."""

    notice_by: date
    ends_on: date


@dataclass(frozen=True, kw_only=True)
class Duration:
    """A duration says how long a contract binds. What is None was not agreed.

    After a term without renewal the contract runs on, and notice can be given on any day.
    The notice period counts in one of months, weeks and days. With `notice_to`, every end is put
    off to the next such day:

    >>> duration = Duration(notice_weeks=6, notice_to="quarter_end")
    >>> duration.earliest_end(starts_on=date(2020, 1, 1), notice_on=date(2025, 5, 20))
    datetime.date(2025, 9, 30)
    """

    term_months: int | None = None
    renewal_months: int | None = None
    notice_months: int | None = None
    notice_weeks: int | None = None
    notice_days: int | None = None
    notice_to: str = ""  # a key of `NOTICE_DATES`

    @property
    def is_stated(self) -> bool:
        return bool(self.term_months or self.notice_period() or self.notice_to)

    @property
    def facts(self) -> dict[str, str]:
        """The stated parts by their labels, for a page or a table in a letter."""
        parts = {
            "Erstlaufzeit": _span(self.term_months or 0),
            "Verlängerung": _span(self.renewal_months or 0),
            "Kündigungsfrist": f"{self.notice_period()}{self._to_date}".strip(),
        }
        return {label: text for label, text in parts.items() if text}

    @property
    def wording(self) -> str:
        """The duration in full sentences, for a letter. It is empty if nothing is stated."""
        period = self.notice_period(dative=True)
        notice = period and f" mit einer Frist von {period}"
        if not self.term_months:
            open_ended = (
                f"Der Vertrag läuft auf unbestimmte Zeit und ist{notice}{self._to_date} kündbar."
            )
            return open_ended if self.is_stated else ""
        term = f"Die Laufzeit beträgt {_span(self.term_months)}."
        if not self.renewal_months:
            return (
                f"{term} Danach läuft der Vertrag auf unbestimmte Zeit weiter. Er ist{notice}"
                f"{self._to_date} kündbar, frühestens zum Ende der Laufzeit."
            )
        renewal = f"{term} Sie verlängert sich um jeweils {_span(self.renewal_months)}, wenn der"
        if self.notice_to:
            return (
                f"{renewal} Vertrag nicht gekündigt wird. Er ist{notice}{self._to_date} kündbar, "
                "frühestens zum Ende der jeweiligen Laufzeit."
            )
        return f"{renewal} Vertrag nicht{notice} zu ihrem Ende gekündigt wird."

    def notice_period(self, *, dative: bool = False) -> str:
        """Return the notice period in words, or nothing if none was agreed."""
        if weeks := self.notice_weeks:
            return "1 Woche" if weeks == 1 else f"{weeks} Wochen"
        if self.notice_days:
            return _counted(self.notice_days, "Tag", dative=dative)
        return _span(self.notice_months or 0, dative=dative)

    def term_ends(self, starts_on: date) -> Iterator[date]:
        """Yield the last day of the first term, and then that of each renewal."""
        months = self.term_months
        while months:
            last_day = _last_day_of_term(starts_on, months)
            yield last_day
            starts_on, months = last_day + ONE_DAY, self.renewal_months

    def next_exit(self, *, starts_on: date, on: date) -> Exit | None:
        """Return the first end of a term for which notice that arrives `on` a day is in time."""
        for last_day in map(self._put_off, self.term_ends(starts_on)):
            if last_day < on:
                continue
            notice_by = _last_day_for_notice(last_day - self._days, self.notice_months or 0)
            if on <= notice_by:
                return Exit(notice_by=notice_by, ends_on=last_day)
        return None

    def earliest_end(self, *, starts_on: date, notice_on: date) -> date:
        """Return the contract's earliest last day, if notice arrives on a day."""
        if way_out := self.next_exit(starts_on=starts_on, on=notice_on):
            return way_out.ends_on
        period_ends_on = _months_later(notice_on, self.notice_months or 0) + self._days
        return self._put_off(max(starts_on, period_ends_on))

    @property
    def _days(self) -> timedelta:
        return timedelta(weeks=self.notice_weeks or 0, days=self.notice_days or 0)

    @property
    def _to_date(self) -> str:
        return f" zum {NOTICE_DATES[self.notice_to][0]}" if self.notice_to else ""

    def _put_off(self, day: date) -> date:
        if not self.notice_to:
            return day
        _, months = NOTICE_DATES[self.notice_to]
        month = day.month + -day.month % months
        return date(day.year, month, monthrange(day.year, month)[1])


def _months_later(day: date, months: int) -> date:
    """The day with the same number, or the last of a month that has none (§ 188 (2) and (3))."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def _last_day_of_term(starts_on: date, months: int) -> date:
    """A term counts its first day (§ 187 (2)), so it ends on the eve of the same number."""
    later = _months_later(starts_on, months)
    return later - ONE_DAY if later.day == starts_on.day else later


def _last_day_for_notice(ends_on: date, months: int) -> date:
    """The day of arrival does not count (§ 187 (1)), and a weekend moves nothing."""
    day = _months_later(ends_on, -months)
    # Three months from 31 March end on 30 June, just as those from 30 March do.
    while _months_later(day + ONE_DAY, months) <= ends_on:
        day += ONE_DAY
    return day


def _span(months: int, *, dative: bool = False) -> str:
    if not months:
        return ""
    count, unit = (months // 12, "Jahr") if months % 12 == 0 else (months, "Monat")
    return _counted(count, unit, dative=dative)


def _counted(count: int, unit: str, *, dative: bool) -> str:
    if count == 1:
        return f"1 {unit}"
    return f"{count} {unit}{'en' if dative else 'e'}"
