"""The one way to draw a chart: place its marks here, and `shell/chart.html` writes the SVG.

The same SVG serves the screen and PDFs. Coordinates are whole numbers, with y growing downward.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor

MOST_LEVELS = 5


@dataclass(frozen=True, kw_only=True)
class Scale:
    """A scale turns values into coordinates: `low` lies at `start`, and `high` at `end`."""

    low: Fraction
    high: Fraction
    start: int
    end: int

    def place(self, value: Decimal | Fraction | int) -> int:
        share = (Fraction(value) - self.low) / (self.high - self.low)
        return self.start + round(share * (self.end - self.start))


@dataclass(frozen=True)
class Point:
    """A point is a place in a chart, counted from its top left corner."""

    x: int
    y: int


@dataclass(frozen=True, kw_only=True)
class Dot:
    """A dot marks one value, and names it when pointed at."""

    at: Point
    title: str
    is_hollow: bool = False


@dataclass(frozen=True, kw_only=True)
class Label:
    """A label is muted text that explains an axis, unless `is_value` makes it a figure."""

    at: Point
    text: str
    anchor: str = "middle"  # or "start", or "end"
    is_value: bool = False
    is_bold: bool = False


@dataclass(frozen=True, kw_only=True)
class Chart:
    """A chart is one line with the marks around it. Lines and areas are SVG path data."""

    width: int
    height: int
    line: str
    shaded: str = ""
    grid: str = ""
    reference: str = ""  # a dashed line to compare with
    dots: Sequence[Dot] = ()
    labels: Sequence[Label] = ()


def straight_line(points: Sequence[Point]) -> str:
    """Return a path that joins the points."""
    return "M" + "L".join(f"{point.x} {point.y}" for point in points)


def stepped_line(points: Sequence[Point], *, until: int) -> str:
    """Return a path that keeps each point's height up to the next, and the last up to `until`."""
    first, *later = points
    steps = "".join(f"H{point.x}V{point.y}" for point in later)
    return f"M{first.x} {first.y}{steps}H{until}"


def round_levels(values: Sequence[Fraction]) -> list[Fraction]:
    """Return a few evenly spaced round numbers that enclose all values."""
    low, high = min(values), max(values)
    span = high - low or abs(high) / 10 or Fraction(1)
    steps = (factor * Fraction(10) ** power for power in range(-6, 30) for factor in (1, 2, 5))
    step = next(step for step in steps if span / step < MOST_LEVELS)
    first = floor(low / step)
    last = max(ceil(high / step), first + 1)
    return [step * count for count in range(first, last + 1)]
