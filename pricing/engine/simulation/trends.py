"""Index values that are not known yet, assumed from a trend."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, Need, Observation, needs_of
from pricing.engine.periods import Frequency, Period, add_months
from pricing.engine.rounding import as_decimal, places_of
from pricing.engine.windows import WindowKind

LOWEST, HIGHEST = Decimal(-50), Decimal(100)
PLACES = 4
SATURDAY = 5


@dataclass(frozen=True, kw_only=True)
class Trends:
    """Trends say by how many percent a year each series moves on from its last value."""

    today: date
    default: Decimal = Decimal(0)
    by_series: Mapping[str, Decimal] = field(default_factory=dict)

    def of(self, series: str) -> Decimal:
        return self.by_series.get(series, self.default)

    def shifted(self, points: Decimal) -> "Trends":
        """Return the low or the high case, in which every trend is so many points off."""
        by_series = {code: trend + points for code, trend in self.by_series.items()}
        return replace(self, default=self.default + points, by_series=by_series)


def check_trend(percent: Decimal) -> None:
    """Refuse a trend that is more likely a slip than an assumption."""
    if not LOWEST <= percent <= HIGHEST:
        raise Refusal(f"Ein Trend liegt zwischen {LOWEST} und {HIGHEST} % im Jahr.")


def assumed_values(
    clause: Clause, indices: Indices, trends: Trends, *, on: date, start: date
) -> dict[Need, Observation]:
    """Return what a clause needs on a date and lies after its series' last value.

    A gap before the last value is not filled, since that value exists and should be entered.
    """
    needs = needs_of(clause, indices, on=on, start=start)
    in_force = list(_values_in_force(clause, indices, on)) if on > trends.today else []
    assumed = {}
    for need in [*needs, *in_force]:
        series = indices[need.series]
        stored = series.editions.get(need.base_year)
        if not stored or need.period.start <= max(stored).start:
            continue
        last = stored[max(stored)]
        # A value in force has held until today, so the years since it was set bring no trend.
        since = max(last.period.start, trends.today) if need in in_force else last.period.start
        value = _grown(last.value, trends.of(need.series), since=since, until=need.period.start)
        is_daily = series.frequency is Frequency.DAILY
        for period in _weekdays(need.period) if is_daily else [need.period]:
            assumed[replace(need, period=period)] = Observation(period, value, is_provisional=True)
    return assumed


def _values_in_force(clause: Clause, indices: Indices, on: date) -> Iterator[Need]:
    """A wage or a levy holds until it changes, but nobody knows that it will not by then."""
    for symbol in clause.indices:
        code, base_year = symbol.edition_on(on)
        if symbol.window.kind is WindowKind.VALID and indices[code].frequency is Frequency.DATED:
            yield Need(code, base_year, Period(on, Frequency.DATED))


def _grown(value: Decimal, percent: Decimal, *, since: date, until: date) -> Decimal:
    months = (until.year - since.year) * 12 + until.month - since.month
    grown = value * (1 + percent / 100) ** (Decimal(months) / 12)
    return as_decimal(grown, at_least=places_of(value), at_most=PLACES)


def _weekdays(month: Period) -> list[Period]:
    """An assumed month must weigh as much in a mean of days as a known one does."""
    length = (add_months(month.start, 1) - month.start).days
    days = (month.start + timedelta(days=offset) for offset in range(length))
    return [Period(day, Frequency.DATED) for day in days if day.weekday() < SATURDAY]
