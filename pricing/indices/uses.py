"""The clauses that follow a series."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import Q

from pricing import catalogue
from pricing.engine.clauses import Clause, Symbol
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, Need, read_clause
from pricing.engine.periods import Frequency, Period
from pricing.engine.rounding import Figure
from pricing.models import IndexSeries, TariffVersion
from pricing.rounds.agenda import next_round


@dataclass(frozen=True, kw_only=True)
class Use:
    """A use is one symbol of a clause that follows a series, with its next window."""

    version: TariffVersion
    clause: Clause
    symbol: Symbol
    rule: str
    base_year: int | None
    base_value: Figure | None
    next_on: date | None  # the clause's next adjustment, if that reads from this edition
    window: list[Period]


def versions_using(series: IndexSeries) -> list[TariffVersion]:
    """Return the versions whose clauses follow the series, or once did."""
    follows = Q(clauses__symbols__series=series) | Q(clauses__symbols__takeovers__series=series)
    versions = TariffVersion.objects.filter(follows).distinct().select_related("tariff")
    return list(versions.order_by("tariff__name", "starts_on"))


def uses_of(series: IndexSeries, *, today: date) -> list[Use]:
    """Return each symbol that follows the series now, or will after its last takeover."""
    return [use for version in versions_using(series) for use in _uses_in(version, series, today)]


def window_value(clause: Clause, symbol: Symbol, indices: Indices, on: date) -> Figure:
    """Return what one symbol stands for on a date, whatever the clause's others lack."""
    alone = replace(clause, symbols=(replace(symbol, base_value=Decimal(1)),))
    return read_clause(alone, indices, on=on, start=on)[0].value


def latest_base_value(clause: Clause, symbol: Symbol, indices: Indices, start: date) -> Figure:
    """Return the base value, stated or read at `start`, on the scale of the last takeover."""
    if symbol.base_value is not None:
        return symbol.rescaled(symbol.base_value, since=date.min, on=date.max)
    return symbol.rescaled(window_value(clause, symbol, indices, start), since=start, on=date.max)


def _uses_in(version: TariffVersion, series: IndexSeries, today: date) -> Iterator[Use]:
    tariff, frequency = catalogue.definition(version), Frequency(series.frequency)
    indices = catalogue.indices_for(tariff)
    due = next_round(version, today=today) if version.is_published else None
    for clause in tariff.clauses:
        for symbol in clause.indices:
            code, base_year = edition = symbol.edition_on(date.max)
            if code != series.code:
                continue
            base_value, next_on, window = None, None, []
            with suppress(Refusal):  # values are missing, or a draft is unfinished
                if clause.uses(symbol.base_name):
                    base_value = latest_base_value(clause, symbol, indices, tariff.starts_on)
            if due and clause in due.clauses and symbol.edition_on(due.on) == edition:
                next_on = due.on
                window = symbol.window.periods(due.on, frequency)
                if frequency is not Frequency.DAILY:  # whose needs are days, and not its months
                    window = [p for p in window if Need(code, base_year, p) in due.needs]
            yield Use(
                version=version,
                clause=clause,
                symbol=symbol,
                rule=symbol.window.rule(frequency),
                base_year=base_year,
                base_value=base_value,
                next_on=next_on,
                window=window,
            )
