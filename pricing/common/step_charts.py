"""A chart of prices through time, each of which holds until the next."""

from collections.abc import Collection, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.common.charts import Chart, Dot, Label, Point, Scale, round_levels, stepped_line
from pricing.engine.numbers import format_date, format_number
from pricing.engine.rounding import as_decimal

WIDTH, HEIGHT = 440, 170
LEFT, RIGHT, TOP, BOTTOM = 52, 432, 12, 146
MOST_YEARS = 7
LAST_STEP = timedelta(days=240)

Steps = Mapping[date, Decimal]


def step_chart(
    steps: Steps,
    *,
    assumed: Collection[date] = (),
    dashed: Steps | None = None,
    band: tuple[Steps, Steps] | None = None,
) -> Chart:
    """Draw `steps`, with hollow dots where `assumed`, a second line, and a band between two."""
    lines = [line for line in (steps, dashed, *(band or ())) if line]
    first, last = min(map(min, lines)), max(map(max, lines))
    end = last + min(LAST_STEP, max((last - first) / 4, timedelta(days=30)))
    days = Scale(
        low=Fraction(first.toordinal()), high=Fraction(end.toordinal()), start=LEFT, end=RIGHT
    )
    levels = round_levels([Fraction(value) for line in lines for value in line.values()])
    heights = Scale(low=levels[0], high=levels[-1], start=BOTTOM, end=TOP)

    def points(line: Steps) -> list[Point]:
        return [Point(days.place(d.toordinal()), heights.place(line[d])) for d in sorted(line)]

    years = [year for year in range(first.year, end.year + 1) if date(year, 1, 1) >= first]
    ticks = {
        days.place(date(y, 1, 1).toordinal()): y for y in years[:: len(years) // MOST_YEARS + 1]
    }
    level_at = {heights.place(level): format_number(as_decimal(level)) for level in levels}
    return Chart(
        width=WIDTH,
        height=HEIGHT,
        line=stepped_line(points(steps), until=RIGHT),
        reference=stepped_line(points(dashed), until=RIGHT) if dashed else "",
        shaded=_between(points(band[0]), points(band[1])) if band else "",
        grid="".join(
            [*(f"M{LEFT} {y}H{RIGHT}" for y in level_at), *(f"M{x} {BOTTOM}v5" for x in ticks)]
        ),
        dots=[
            Dot(at=at, title=f"{format_date(d)}: {format_number(steps[d])}", is_hollow=d in assumed)
            for d, at in zip(sorted(steps), points(steps), strict=True)
        ],
        labels=[
            *(Label(at=Point(LEFT - 8, y + 4), text=t, anchor="end") for y, t in level_at.items()),
            *(Label(at=Point(x, BOTTOM + 19), text=str(year)) for x, year in ticks.items()),
        ],
    )


def _between(low: list[Point], high: list[Point]) -> str:
    """Go along the upper line, and back along the lower."""
    back = "".join(f"V{point.y}H{point.x}" for point in reversed(low))
    return f"{stepped_line(high, until=RIGHT)}{back}Z"
