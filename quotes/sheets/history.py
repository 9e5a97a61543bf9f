"""The price history as step charts, which `quotes/sheets/_history.html` draws in SVG."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.book import PriceBook

STEPS = 6
# In the units of the template's viewBox. Three narrow charts fill a line, or two wide ones.
NARROW, WIDE, STEP_WIDTH = 240, 360, 60
TOP, BOTTOM = 20, 62


@dataclass(frozen=True, kw_only=True)
class Step:
    since: date
    price: Decimal
    left: int
    middle: int
    right: int
    y: int


@dataclass(frozen=True, kw_only=True)
class Chart:
    label: str
    unit: str
    steps: tuple[Step, ...]

    @property
    def width(self) -> int:
        return self.steps[-1].right

    @property
    def is_wide(self) -> bool:
        return self.width > NARROW

    @property
    def line(self) -> str:
        return " ".join(f"{step.left},{step.y} {step.right},{step.y}" for step in self.steps)


def price_history(book: PriceBook, *, until: date) -> tuple[Chart, ...]:
    """The latest prices of each clause's first row, where they have changed."""
    tariff, charts = book.tariff, []
    for clause in tariff.clauses:
        rounds = [
            (adjustment.effective_on, change.rows[0])
            for adjustment in book.adjustments
            for change in adjustment.clauses
            if change.code == clause.code and change.rows and adjustment.effective_on <= until
        ]
        if not rounds or not tariff.components_under(clause, until):
            continue
        row = rounds[-1][1]
        start = book.own.since if book.own else tariff.starts_on
        days = sorted({start, *(day for day, _ in rounds if day > start)})[-STEPS:]
        prices = {
            day: stated.price for day in days if (stated := book.level(day).prices.get(row.key))
        }
        if len(set(prices.values())) > 1:
            basis = next(c.stated for c in tariff.components if c.code == row.component)
            unit = f"{row.unit} {basis.label}"
            charts.append(Chart(label=row.full_label, unit=unit, steps=_steps(prices)))
    return tuple(charts)


def _steps(prices: dict[date, Decimal]) -> tuple[Step, ...]:
    highest = Fraction(max(prices.values()))
    # The scale spans at least a fifth of the price, so that a small change looks small.
    span = max(highest - Fraction(min(prices.values())), highest / 5) or 1
    width = (NARROW if len(prices) * STEP_WIDTH <= NARROW else WIDE) // len(prices)
    return tuple(
        Step(
            since=day,
            price=price,
            left=position * width,
            middle=position * width + width // 2,
            right=(position + 1) * width,
            y=TOP + round((highest - Fraction(price)) / span * (BOTTOM - TOP)),
        )
        for position, (day, price) in enumerate(prices.items())
    )
