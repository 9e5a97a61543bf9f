"""Proposals under the keys of the tariff file."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

from pricing.engine import clauses
from pricing.engine.errors import Refusal
from pricing.engine.indices import BASE_PERIOD_SEPARATOR
from pricing.engine.periods import Frequency, Period
from pricing.engine.windows import Window, WindowKind
from pricing.engine.written_bases import with_written_bases
from pricing.indices.files.times import last_day
from pricing.tariffs.pasting.clauses.proposals import PastedClause, PastedSymbol

Data = dict[str, Any]

_WINDOW_KEYS = {
    WindowKind.MEAN: ("length", "lag"),
    WindowKind.MONTH: ("month", "years_back"),
    WindowKind.YEAR: ("years_back",),
}


def clause_data(clause: PastedClause, *, year: int) -> Data:
    """Return only the keys for which something is proposed, and the months read in a year."""
    stored = _as_stored(clause)
    symbols = [
        _symbol_data(pasted, symbol, clause, year)
        for pasted, symbol in zip(clause.symbols.values(), stored.symbols, strict=True)
    ]
    return _proposed(
        formula=stored.formula,
        price_symbol=clause.price_symbol,
        previous_price_symbol=clause.previous_price_symbol,
        months=list(clause.months),
        first_on=clause.first_on,
        is_chained=clause.is_chained or None,
    ) | {"symbols": symbols}


def months_read(
    symbol: PastedSymbol, clause: PastedClause, year: int
) -> Iterator[tuple[date, Period, Period]]:
    """Yield each date of a year with the first and the last month that count for it.

    As in the editor, New Year's Day stands in while a clause has no dates.
    """
    if symbol.window is None or symbol.window.kind not in _WINDOW_KEYS:
        return
    for day in (date(year, month, 1) for month in clause.months or [1]):
        periods = symbol.window.periods(day, symbol.frequency)
        ends = (periods[0].start, last_day(periods[-1]))
        first, last = (Period.containing(end, Frequency.MONTHLY) for end in ends)
        yield day, first, last


def _as_stored(pasted: PastedClause) -> clauses.Clause:
    """The editor stores `L/112,2` as `L/L0` with its base value."""
    symbols = tuple(
        clauses.Symbol(
            name=name,
            series="any" if symbol.is_index else "",
            base_value=symbol.base_value,
            constant=symbol.constant,
            formula=symbol.formula,
            counts=symbol.counts,
        )
        for name, symbol in pasted.symbols.items()
    )
    clause = clauses.Clause(
        code="",
        label="",
        formula=pasted.formula,
        price_symbol=pasted.price_symbol,
        previous_price_symbol=pasted.previous_price_symbol,
        is_chained=pasted.is_chained,
        symbols=symbols,
    )
    with suppress(Refusal):  # a remark names the formula's mistake
        return with_written_bases(clause)
    return clause


def _symbol_data(
    pasted: PastedSymbol, symbol: clauses.Symbol, clause: PastedClause, year: int
) -> Data:
    data = _proposed(
        name=symbol.name,
        series=pasted.series and pasted.series.code,
        **_window_data(pasted.window),
        base_value=symbol.base_value,
        base_period=pasted.base_period,
        base_year=pasted.base_year,
        constant=symbol.constant,
        formula=symbol.formula,
        counts=symbol.counts,
    )
    spans = {
        day.isoformat(): f"{first.key}{BASE_PERIOD_SEPARATOR}{last.key}"
        for day, first, last in months_read(pasted, clause, year)
    }
    return data | {"months_read": spans}


def _window_data(window: Window | None) -> Data:
    if window is None:
        return {}
    settings = {f"window_{key}": getattr(window, key) for key in _WINDOW_KEYS.get(window.kind, ())}
    return {"window": window.kind, **settings}


def _proposed(**values: Any) -> Data:
    return {key: value for key, value in values.items() if value not in (None, "", [])}
