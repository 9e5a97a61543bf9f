"""The price history as step charts, for `quotes/sheets/_history.html`."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from pricing.common.charts import Chart, Label, Point, Scale, stepped_line
from pricing.engine.adjustment import RowChange
from pricing.engine.book import PriceBook
from pricing.engine.numbers import format_amount, format_date
from quotes.sheets.sharing import SharedParts

STEPS = 6
# Three narrow charts fill a line, or two wide ones.
NARROW, WIDE, STEP_WIDTH = 240, 360, 60
TOP, BOTTOM, FLOOR, HEIGHT = 20, 62, 74, 90


@dataclass(frozen=True, kw_only=True)
class PriceStep:
    """A step is one price from a day on, with its place in the chart."""

    since: date
    price: Decimal
    left: int
    middle: int
    right: int
    y: int


@dataclass(frozen=True, kw_only=True)
class PriceHistory:
    """A history holds the latest prices of one row."""

    label: str
    unit: str
    steps: tuple[PriceStep, ...]

    @property
    def width(self) -> int:
        return self.steps[-1].right

    @property
    def is_wide(self) -> bool:
        return self.width > NARROW

    @property
    def description(self) -> str:
        return "; ".join(
            f"ab {format_date(step.since)}: {format_amount(step.price, '')}" for step in self.steps
        )

    @property
    def chart(self) -> Chart:
        line = stepped_line([Point(step.left, step.y) for step in self.steps], until=self.width)
        labels = []
        for step in self.steps:
            price, is_latest = format_amount(step.price, ""), step is self.steps[-1]
            labels += [
                Label(
                    at=Point(step.middle, step.y - 6), text=price, is_value=True, is_bold=is_latest
                ),
                Label(at=Point(step.middle, HEIGHT - 3), text=format_date(step.since)),
            ]
        return Chart(
            width=self.width, height=HEIGHT, line=line, shaded=f"{line}V{FLOOR}H0Z", labels=labels
        )


def price_history(book: PriceBook, *, until: date, shared: SharedParts) -> tuple[PriceHistory, ...]:
    """Return the latest prices of each clause's first row, where they have changed."""
    charts = []
    for clause in book.tariff.clauses:
        rounds = {
            adjustment.effective_on: change.rows[0]
            for adjustment in book.adjustments
            for change in adjustment.clauses
            if change.code == clause.code and change.rows and adjustment.effective_on <= until
        }
        if rounds and book.tariff.components_under(clause, until):
            opening = book.opening.prices.get(rounds[max(rounds)].key)
            sources = [book.tariff, opening, *book.records.values(), *rounds.values()]
            charts.append(shared.get("history", sources, partial(_history, book, rounds)))
    return tuple(filter(None, charts))


def _history(book: PriceBook, rounds: dict[date, RowChange]) -> PriceHistory | None:
    row = rounds[max(rounds)]
    opening = book.opening.prices.get(row.key)
    start = opening.since if opening else book.tariff.starts_on
    recorded = (day for day, record in book.records.items() if row.key in record.prices)
    days = sorted({start, *(day for day in (*recorded, *rounds) if day > start)})[-STEPS:]
    prices = {day: stated.price for day in days if (stated := book.level(day).prices.get(row.key))}
    if len(set(prices.values())) < 2:
        return None
    basis = next(c.stated for c in book.tariff.components if c.code == row.component)
    return PriceHistory(
        label=row.full_label, unit=f"{row.unit} {basis.label}", steps=_steps(prices)
    )


def _steps(prices: dict[date, Decimal]) -> tuple[PriceStep, ...]:
    highest = Fraction(max(prices.values()))
    # The scale spans at least a fifth of the price, so that a small change looks small.
    span = max(highest - Fraction(min(prices.values())), highest / 5) or 1
    heights = Scale(low=highest - span, high=highest, start=BOTTOM, end=TOP)
    width = (NARROW if len(prices) * STEP_WIDTH <= NARROW else WIDE) // len(prices)
    return tuple(
        PriceStep(
            since=day,
            price=price,
            left=position * width,
            middle=position * width + width // 2,
            right=(position + 1) * width,
            y=heights.place(price),
        )
        for position, (day, price) in enumerate(prices.items())
    )
