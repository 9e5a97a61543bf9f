"""The index values of a price determination: their history, and each value in each window."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from pricing.engine.adjustment import Adjustment, ClauseChange
from pricing.engine.book import PriceBook
from pricing.engine.indices import Observation, Reading, month_of
from pricing.engine.periods import Period
from pricing.engine.rounding import Figure, as_figure
from quotes.sheets.clauses import CHAINED_BASE, ELEMENTS, LegendEntry, series_note
from quotes.sheets.sharing import first_like

EARLIER_ROUNDS = 2
WINDOWS_ABREAST = 6


@dataclass(frozen=True, kw_only=True)
class IndexRow:
    """A row holds what one symbol stands for in this round, and stood for in earlier ones."""

    legend: LegendEntry
    earlier: tuple[Figure | None, ...]
    value: Figure
    is_provisional: bool


@dataclass(frozen=True, kw_only=True)
class IndexTable:
    """The table lists every symbol of a round with its base value."""

    earlier_dates: tuple[date, ...]
    rows: tuple[IndexRow, ...]


@dataclass(frozen=True, kw_only=True)
class WindowRow:
    """A row holds each index's value for one period; of daily values, their sum in one month."""

    period: str
    weight: Fraction | None
    observations: tuple[Observation, ...]


@dataclass(frozen=True, kw_only=True)
class WindowTable:
    """Indices that are averaged over the same periods, side by side."""

    readings: tuple[Reading, ...]
    rows: tuple[WindowRow, ...]
    sums: tuple[Figure, ...]  # of each value times its weight
    divisor: Figure
    is_weighted: bool
    is_rounded: bool
    is_daily: bool


def index_table(book: PriceBook, adjustment: Adjustment) -> IndexTable:
    """Return the symbols' values in a round, beside those of the rounds just before it."""
    codes = adjustment.readings.keys()
    earlier = [
        other
        for other in book.adjustments
        if other.effective_on < adjustment.effective_on and codes & other.readings.keys()
    ][-EARLIER_ROUNDS:]
    rows = (
        IndexRow(
            legend=_legend(reading, change, is_chained=book.tariff.clause(change.code).is_chained),
            earlier=tuple(_comparable(reading, e.readings.get(change.code, ())) for e in earlier),
            value=reading.value,
            is_provisional=reading.is_provisional,
        )
        for change in adjustment.clauses
        for reading in change.readings
    )
    return IndexTable(
        earlier_dates=tuple(other.effective_on for other in earlier),
        rows=tuple(map(first_like, dict.fromkeys(rows))),
    )


def window_tables(adjustment: Adjustment) -> tuple[WindowTable, ...]:
    """Return the single values behind each mean of a round."""
    distinct = {
        (reading.symbol, reading.observations, reading.value): reading
        for readings in adjustment.readings.values()
        for reading in readings
        if len(reading.observations) > 1
    }
    by_window: dict[tuple[tuple[Period, Fraction | None], ...], list[Reading]] = {}
    for reading in distinct.values():
        window = tuple((item.period, item.weight) for item in reading.observations)
        by_window.setdefault(window, []).append(reading)
    return tuple(
        _window_table(readings[start : start + WINDOWS_ABREAST])
        for readings in by_window.values()
        for start in range(0, len(readings), WINDOWS_ABREAST)
    )


def _legend(reading: Reading, change: ClauseChange, *, is_chained: bool) -> LegendEntry:
    has_base = any(f"{reading.symbol}0" in row.working.values for row in change.rows)
    chained_span = CHAINED_BASE if has_base else ""
    return LegendEntry(
        symbol=reading.symbol,
        label=reading.label,
        element="" if reading.is_count else ELEMENTS[reading.element],
        series=series_note(reading.label, reading.series_name, reading.base_year),
        window=reading.span,
        source=reading.source,
        link=reading.link,
        unit=reading.unit,
        base_value=_chained_base(reading, change) if is_chained else reading.base_value,
        base_span=chained_span if is_chained else reading.base_span,
    )


def _chained_base(reading: Reading, change: ClauseChange) -> Figure | None:
    """None where a threshold has left the clause's prices on different bases."""
    bases = {row.working.values.get(f"{reading.symbol}0") for row in change.rows}
    return bases.pop() if len(bases) == 1 else None


def _comparable(reading: Reading, others: Iterable[Reading]) -> Figure | None:
    """The symbol's value in another round, unless that was on another scale."""
    scale = (reading.symbol, reading.series, reading.base_year)
    return next((r.value for r in others if (r.symbol, r.series, r.base_year) == scale), None)


def _window_table(readings: list[Reading]) -> WindowTable:
    by_period = list(zip(*(reading.observations for reading in readings), strict=True))
    is_weighted, is_daily = by_period[0][0].weight is not None, readings[0].is_daily
    divisor = sum(Fraction(across[0].weight or 1) for across in by_period)
    rows = tuple(_monthly_rows(by_period) if is_daily else map(_window_row, by_period))
    return WindowTable(
        readings=tuple(readings),
        rows=rows,
        sums=tuple(
            as_figure(Fraction(reading.mean) * divisor)
            if is_weighted
            else sum((item.value for item in reading.observations), Decimal(0))
            for reading in readings
        ),
        divisor=as_figure(divisor),
        is_weighted=is_weighted,
        is_daily=is_daily,
        is_rounded=any(reading.mean != reading.value for reading in readings),
    )


def _window_row(across: tuple[Observation, ...]) -> WindowRow:
    return WindowRow(period=str(across[0].period), weight=across[0].weight, observations=across)


def _monthly_rows(by_day: list[tuple[Observation, ...]]) -> Iterator[WindowRow]:
    """A year's trading days would fill five pages, so each month gives their count and sum."""
    for month, grouped in groupby(by_day, key=lambda across: month_of(across[0].period)):
        days = list(grouped)
        sums = tuple(
            replace(
                of_one_index[0],
                value=sum((item.value for item in of_one_index), Decimal(0)),
                is_provisional=any(item.is_provisional for item in of_one_index),
            )
            for of_one_index in zip(*days, strict=True)
        )
        count = f"{len(days)} Tage" if days[1:] else "1 Tag"
        yield WindowRow(period=f"{month} ({count})", weight=sums[0].weight, observations=sums)
