"""The chart of a series, with a clause's base value and next window."""

from collections.abc import Mapping
from datetime import date, timedelta
from fractions import Fraction

from pricing.common.charts import (
    Chart,
    Dot,
    Label,
    Point,
    Scale,
    round_levels,
    stepped_line,
    straight_line,
)
from pricing.common.filters import number
from pricing.engine.periods import Frequency, Period
from pricing.engine.rounding import Figure, as_decimal
from pricing.indices.files import IndexReading

WIDTH, HEIGHT = 960, 220
LEFT, RIGHT, TOP, BOTTOM = 52, 950, 22, 196
MOST_YEARS = 14
ROOM_AFTER_DATED_VALUE = timedelta(days=60)


def draw_chart(
    readings: Mapping[Period, IndexReading],
    *,
    base_value: Figure | None,
    window: list[Period],
    is_daily: bool = False,
) -> Chart | None:
    """Return the chart of these values, or None if there are none."""
    if not readings:
        return None
    periods = sorted(readings)
    first, last = min(periods + window), max(periods + window)
    days = Scale(
        low=Fraction(first.start.toordinal()),
        high=Fraction(_end_of(last).toordinal()),
        start=LEFT,
        end=RIGHT,
    )
    values = [Fraction(reading.value) for reading in readings.values()]
    levels = round_levels([*values, Fraction(base_value)] if base_value else values)
    heights = Scale(low=levels[0], high=levels[-1], start=BOTTOM, end=TOP)

    points = {
        period: Point(_middle_of(period, days), heights.place(readings[period].value))
        for period in periods
    }
    level_at = {heights.place(level): as_decimal(level) for level in levels}
    year_at = {_x(date(year, 1, 1), days): year for year in _years_named(first, last)}
    return Chart(
        width=WIDTH,
        height=HEIGHT,
        line=straight_line(list(points.values())) if is_daily else _line_through(points),
        shaded=_band_over(window, days) if window else "",
        grid="".join([*map(_across_at, level_at), *(f"M{x} {BOTTOM}v6" for x in year_at)]),
        reference=_across_at(heights.place(base_value)) if base_value else "",
        dots=[
            Dot(
                at=point,
                title=f"{period}: {readings[period]}",
                is_hollow=readings[period].is_provisional,
            )
            for period, point in points.items()
            if not is_daily
        ],
        labels=[
            *(
                Label(at=Point(LEFT - 8, y + 4), text=number(level), anchor="end")
                for y, level in level_at.items()
            ),
            *(
                Label(at=Point(x + 2, BOTTOM + 18), text=str(year), anchor="start")
                for x, year in year_at.items()
            ),
        ],
    )


def _line_through(points: dict[Period, Point]) -> str:
    """A dated value holds until the next. Other lines break where values are missing."""
    if next(iter(points)).frequency is Frequency.DATED:
        return stepped_line(list(points.values()), until=RIGHT)
    unbroken_runs: list[list[Point]] = []
    expected = None
    for period, point in points.items():
        if period != expected:
            unbroken_runs.append([])
        unbroken_runs[-1].append(point)
        expected = period.shifted(1)
    return "".join(map(straight_line, unbroken_runs))


def _band_over(window: list[Period], days: Scale) -> str:
    left, right = _x(min(window).start, days), _x(_end_of(max(window)), days)
    return f"M{left} {TOP}H{right}V{BOTTOM}H{left}Z"


def _across_at(y: int) -> str:
    return f"M{LEFT} {y}H{RIGHT}"


def _years_named(first: Period, last: Period) -> range:
    """The years that begin inside the chart, thinned out where they would crowd."""
    starts_with_year = first.start == date(first.start.year, 1, 1)
    years = range(first.start.year + (0 if starts_with_year else 1), last.start.year + 1)
    return years[:: len(years) // MOST_YEARS + 1]


def _middle_of(period: Period, days: Scale) -> int:
    if period.frequency is Frequency.DATED:
        return _x(period.start, days)
    return (_x(period.start, days) + _x(_end_of(period), days)) // 2


def _x(day: date, days: Scale) -> int:
    return days.place(day.toordinal())


def _end_of(period: Period) -> date:
    if period.frequency is Frequency.DATED:
        return period.start + ROOM_AFTER_DATED_VALUE
    return period.shifted(1).start
