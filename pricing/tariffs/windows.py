"""Windows as the editor offers them: the usual ones, and any other by an example.

A key such as `mean-6-3` names a window. It counts in months, so that it stays right when the
symbol moves between a monthly and a quarterly series.
"""

import re
from datetime import date

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.engine.periods import Frequency, Period
from pricing.engine.windows import Window, WindowKind
from pricing.indices.files.times import last_day, time_in

MOST_MONTHS = 60
MOST_YEARS = 10
_KEY = re.compile(r"mean-[1-9]\d?-\d\d?|month-(?:[1-9]|1[0-2])-\d\d?|year-\d\d?|valid|given")
_MEANS = ["mean-12-3", "year-1", "mean-12-6", "mean-12-1", "mean-6-3", "mean-6-1", "mean-3-1"]
_USUAL = {
    Frequency.MONTHLY: _MEANS,
    Frequency.DAILY: _MEANS,
    Frequency.QUARTERLY: ["mean-12-3", "year-1", "mean-12-6", "mean-6-3", "mean-3-3"],
    Frequency.YEARLY: ["year-0", "year-1", "year-2"],
    Frequency.DATED: ["given", "valid"],
}


def usual_keys(frequency: Frequency) -> list[str]:
    """Return the windows that contracts mostly name for a series of this frequency."""
    return _USUAL[frequency]


def obvious_key(frequency: Frequency, *, follows_series: bool) -> str:
    """Return the window that goes without saying, or nothing where the contract must tell.

    On fixed dates each needs a value of its own. The one in force would do for every later year.
    """
    if frequency is Frequency.DATED:
        return "valid" if follows_series else "given"
    return "year-0" if frequency is Frequency.YEARLY else ""


def is_key(text: str) -> bool:
    return bool(_KEY.fullmatch(text))


def key_of(window: Window, frequency: Frequency) -> str:
    """Return the key from which `window_of` makes this window again, without its weights."""
    match window.kind:
        case WindowKind.MEAN:
            return f"mean-{window.length * _months_in(frequency)}-{window.lag}"
        case WindowKind.MONTH:
            return f"month-{window.month}-{window.years_back}"
        case WindowKind.YEAR:
            return f"year-{window.years_back}"
    return window.kind.value


def window_of(key: str, frequency: Frequency) -> Window:
    """Return the window that a key names, or refuse where it does not fit the series."""
    name, *rest = key.split("-")
    kind, numbers = WindowKind(name), [int(number) for number in rest]
    match kind:
        case WindowKind.MEAN:
            length, left_over = divmod(numbers[0], _months_in(frequency))
            if left_over:
                raise Refusal("Diese Reihe hat nur ganze Quartale.")
            window = Window(kind=kind, length=length, lag=numbers[1])
        case WindowKind.MONTH:
            window = Window(kind=kind, month=numbers[0], years_back=numbers[1])
        case WindowKind.YEAR:
            window = Window(kind=kind, years_back=numbers[0])
        case _:
            window = Window(kind=kind)
    if max(window.length, window.lag) > MOST_MONTHS or window.years_back > MOST_YEARS:
        raise Refusal("Dieser Zeitraum ist zu lang oder liegt zu weit zurück.")
    window.periods(date(2000, 1, 1), frequency)
    return window


def example_of(key: str, *, on: date, frequency: Frequency, months_valid: int) -> str:
    """Word a window for one adjustment date: "April 2025 bis September 2025 (6/3/3)"."""
    try:
        window = window_of(key, frequency)
    except Refusal:
        return "passt nicht zu dieser Reihe"
    if window.kind in (WindowKind.VALID, WindowKind.GIVEN):
        return window.rule(frequency)
    span = window.span(on, Frequency.MONTHLY if frequency is Frequency.DAILY else frequency)
    if window.kind is WindowKind.MEAN:
        months = window.length * _months_in(frequency)
        return f"{span} ({months}/{window.lag}/{months_valid})"
    return f"{span} ({'Kalenderjahr' if window.kind is WindowKind.YEAR else 'fester Monat'})"


def key_from_example(text: str, *, on: date, is_yearly: bool) -> str:
    """Return the window that gives the months in `text` for an adjustment `on` that day.

    Months move along with the date. A bare year, or "immer Juli 2025", stays where it is in the
    calendar, which makes a difference only where there are several dates a year.
    """
    bare = re.sub(r"^immer\s+", "", text, flags=re.IGNORECASE)
    periods = read_span(bare)
    first, last = periods[0].start, last_day(periods[-1])
    months = _month_number(last) - _month_number(first) + 1
    lag, years_back = _month_number(on) - _month_number(last) - 1, on.year - first.year
    if months < 1:
        raise Refusal("Der Zeitraum endet vor seinem Beginn.")
    if any(period.frequency is Frequency.DATED for period in periods) and not (
        first.day == 1 and last == last_day(Period.containing(last, Frequency.MONTHLY))
    ):
        raise Refusal("Bitte ganze Monate nennen, etwa Oktober 2024 bis September 2025.")
    stays = bare != text or is_yearly or lag < 0 or periods[0].frequency is Frequency.YEARLY
    if stays and years_back >= 0 and months == 1:
        return f"month-{first.month}-{years_back}"
    if stays and years_back >= 0 and (months, first.month) == (12, 1):
        return f"year-{years_back}"
    if lag < 0:
        raise Refusal(f"Der Zeitraum muss vor der Anpassung zum {format_date(on)} enden.")
    if bare != text:
        raise Refusal("„Immer“ geht nur mit einem Monat oder einem Kalenderjahr.")
    return f"mean-{months}-{lag}"


def read_span(text: str) -> list[Period]:
    """Read "Juli 2023" or "Oktober 2022 bis September 2023" as one period, or as the two ends."""
    ends = re.split(r"\s+(?:bis|-)\s+|\s*(?:–|\.\.)\s*", text, maxsplit=1)
    times = [time for end in ends if (time := time_in(end))]
    if len(times) < len(ends):
        raise Refusal(
            f"{quoted(text)} ist kein Zeitraum. Beispiel: Oktober 2022 bis September 2023"
        )
    return [time._replace(year=time.year or times[-1].year).period for time in times]


def _months_in(frequency: Frequency) -> int:
    return 3 if frequency is Frequency.QUARTERLY else 1


def _month_number(day: date) -> int:
    return day.year * 12 + day.month
