"""The clauses that follow a series."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Q

from pricing import catalogue
from pricing.engine.clauses import Clause, Symbol
from pricing.engine.indices import Need
from pricing.engine.periods import Frequency, Period
from pricing.engine.rounding import Figure
from pricing.models import IndexSeries, TariffVersion
from pricing.rounds.agenda import next_round


@dataclass(frozen=True, kw_only=True)
class Use:
    version: TariffVersion
    clause: Clause
    symbol: Symbol
    rule: str
    base_year: int | None
    base_value: Figure | None
    next_on: date | None  # the clause's next adjustment, if that reads from this edition
    window: list[Period]


def versions_using(series: IndexSeries) -> list[TariffVersion]:
    follows = Q(clauses__symbols__series=series) | Q(clauses__symbols__takeovers__series=series)
    versions = TariffVersion.objects.filter(follows).distinct().select_related("tariff")
    return list(versions.order_by("tariff__name", "starts_on"))


def uses_of(series: IndexSeries, *, today: date) -> list[Use]:
    """Each symbol that follows the series now, or will once its last takeover has begun."""
    uses = []
    for version in versions_using(series):
        due = next_round(version, today=today) if version.is_published else None
        for clause in catalogue.definition(version).clauses:
            for symbol in clause.indices:
                code, base_year = symbol.edition_on(date.max)
                if code != series.code:
                    continue
                is_due = due and clause in due.clauses
                on = due.on if due and is_due else None
                if on and symbol.edition_on(on) != (code, base_year):
                    on = None
                window = symbol.window.periods(on, Frequency(series.frequency)) if on else []
                uses.append(
                    Use(
                        version=version,
                        clause=clause,
                        symbol=symbol,
                        rule=symbol.window.rule(Frequency(series.frequency)),
                        base_year=base_year,
                        base_value=symbol.base_value
                        and symbol.rescaled(symbol.base_value, since=date.min, on=date.max),
                        next_on=on,
                        window=[p for p in window if due and Need(code, base_year, p) in due.needs],
                    )
                )
    return uses
