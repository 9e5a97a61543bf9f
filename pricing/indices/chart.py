"""Where the marks of a series' chart go. The template draws them as SVG."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

from pricing.engine.periods import Frequency, Period
from pricing.engine.rounding import Figure, as_decimal
from pricing.indices.files import Reading

LEFT, RIGHT, TOP, BOTTOM = 52, 950, 22, 196
MOST_TICKS = 5
MOST_YEARS = 14


@dataclass(frozen=True)
class Chart:
    line: str
    points: list[tuple[int, int, Period, Reading]]
    levels: list[tuple[int, Decimal]]
    years: list[tuple[int, int]]
    base: tuple[int, Figure] | None
    window: tuple[int, int] | None  # its left edge and width


def draw_chart(
    readings: Mapping[Period, Reading], *, base_value: Figure | None, window: list[Period]
) -> Chart | None:
    if not readings:
        return None
    periods = sorted(readings)
    first = min(periods + window).start
    days = (_end_of(max(periods + window)) - first).days
    values = [reading.value for reading in readings.values()]
    ticks = _ticks([Fraction(value) for value in [*values, base_value or values[0]]])

    def x(day: date) -> int:
        return LEFT + (RIGHT - LEFT) * (day - first).days // days

    def y(value: Figure) -> int:
        return BOTTOM - round(
            (BOTTOM - TOP) * (Fraction(value) - ticks[0]) / (ticks[-1] - ticks[0])
        )

    points, line = [], ""
    for at, period in enumerate(periods):
        level = y(readings[period].value)
        if period.frequency is Frequency.DATED:
            across = x(period.start)
            line += f"H{across}V{level}" if at else f"M{across} {level}"
        else:
            across = (x(period.start) + x(_end_of(period))) // 2
            # The line breaks where values are missing.
            line += f"{'L' if at and periods[at - 1].shifted(1) == period else 'M'}{across} {level}"
        points.append((across, level, period, readings[period]))
    years = range(
        first.year + (first > date(first.year, 1, 1)), max(periods + window).start.year + 1
    )
    edges = [x(min(window).start), x(_end_of(max(window)))] if window else []
    return Chart(
        line=line + (f"H{RIGHT}" if periods[0].frequency is Frequency.DATED else ""),
        points=points,
        levels=[(y(tick), as_decimal(tick)) for tick in ticks],
        years=[(x(date(year, 1, 1)), year) for year in years[:: len(years) // MOST_YEARS + 1]],
        base=(y(base_value), base_value) if base_value else None,
        window=(edges[0], edges[1] - edges[0]) if edges else None,
    )


def _end_of(period: Period) -> date:
    if period.frequency is Frequency.DATED:
        return period.start + timedelta(days=60)
    return period.shifted(1).start


def _ticks(values: list[Fraction]) -> list[Fraction]:
    """Round levels that enclose all values."""
    low, high = min(values), max(values)
    span = high - low or abs(high) / 10 or Fraction(1)
    steps = (factor * Fraction(10) ** power for power in range(-6, 30) for factor in (1, 2, 5))
    step = next(step for step in steps if span / step < MOST_TICKS)
    first = floor(low / step)
    return [step * count for count in range(first, max(ceil(high / step), first + 1) + 1)]
