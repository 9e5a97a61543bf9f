"""Index series, and the reading of a clause's symbols from them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from pricing.engine.clauses import Clause, Element, Symbol
from pricing.engine.counting import COUNTED, count_on, describe_count
from pricing.engine.errors import Refusal
from pricing.engine.periods import Frequency, Period
from pricing.engine.rounding import Figure, as_figure, places_of, round_half_up
from pricing.engine.windows import Window, WindowKind, describe_periods

BASE_PERIOD_SEPARATOR = ".."


@dataclass(frozen=True)
class Observation:
    """An observation is one value of a series, with its weight where a window gives one."""

    period: Period
    value: Decimal
    is_provisional: bool = False
    weight: Fraction | None = None


@dataclass(frozen=True, kw_only=True)
class Series:
    """A series is an index with all its stored values."""

    code: str
    name: str
    frequency: Frequency
    unit: str = ""
    source: str = ""
    link: str = ""
    editions: Mapping[int | None, Mapping[Period, Observation]]  # by base year


Indices = Mapping[str, Series]


@dataclass(frozen=True, order=True)
class Need:
    """A need names one value that an adjustment takes, whether it is stored or not."""

    series: str
    base_year: int | None
    period: Period

    def found_in(self, indices: Indices) -> Observation | None:
        return indices[self.series].editions.get(self.base_year, {}).get(self.period)


class MissingValues(Refusal):
    """A round lacks index values. The message names them all, by series."""

    def __init__(self, needs: Iterable[Need], indices: Indices) -> None:
        self.needs = tuple(dict.fromkeys(needs))
        by_edition: dict[tuple[str, int | None], list[Period]] = {}
        for need in self.needs:
            by_edition.setdefault((need.series, need.base_year), []).append(need.period)
        lines = [
            _describe_gap(indices[code], base_year, sorted(periods))
            for (code, base_year), periods in by_edition.items()
        ]
        super().__init__("\n".join(["Es fehlen Indexwerte:", *lines]))


def _describe_gap(series: Series, base_year: int | None, periods: list[Period]) -> str:
    line = f"{edition_name(series.name, base_year)}: {describe_periods(periods)}"
    if any(periods[-1] in values for values in series.editions.values()):
        line += " (Werte auf einer anderen Basis liegen vor, zählen aber erst nach der Umbasierung)"
    return line


def edition_name(name: str, base_year: int | None) -> str:
    """Return a name such as "Lohnindex (2020=100)"."""
    return f"{name} ({base_year}=100)" if base_year else name


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A reading is what a symbol stood for on a date, with all that documents print about it."""

    symbol: str
    label: str
    element: Element
    series: str
    series_name: str
    base_year: int | None
    unit: str
    source: str
    link: str
    span: str
    observations: tuple[Observation, ...] = field(hash=False)  # the mean tells them apart sooner
    mean: Figure
    value: Figure  # the mean, rounded as the clause says
    base_value: Figure | None = None
    base_span: str = ""
    takeovers: tuple[str, ...] = ()  # an explanation of each change of base year or series
    is_daily: bool = False  # its observations are single days

    @property
    def is_count(self) -> bool:
        """Whether it counts adjustments or years, and so has no series and no observations."""
        return not self.series

    @cached_property
    def is_provisional(self) -> bool:
        return any(observation.is_provisional for observation in self.observations)


@dataclass(frozen=True)
class IndexValues:
    """These are values by symbol, on the base years that were in use on the day `since`."""

    since: date
    values: Mapping[str, Figure]
    recorded_on: date | None = None  # set where they are a record's, which may have none

    def on(self, day: date, clause: Clause) -> dict[str, Figure]:
        """Return the values on the scales that the clause uses on a later day."""
        return clause.rescaled(self.values, since=self.since, on=day)


def bases_on(bases: Mapping[str, IndexValues], clause: Clause, day: date) -> dict[str, Figure]:
    """Return each symbol's base value on the scale that the clause uses on a day."""
    return {name: base.on(day, clause)[name] for name, base in bases.items()}


def values_of(readings: Iterable[Reading]) -> dict[str, Figure]:
    """Return what each symbol stood for."""
    return {reading.symbol: reading.value for reading in readings}


def base_values_of(readings: Iterable[Reading]) -> dict[str, Figure]:
    """Return the base value of each symbol that has one."""
    return {r.symbol: r.base_value for r in readings if r.base_value is not None}


def base_periods(base_period: str) -> list[Period]:
    """Return the periods of `2022-10..2023-09`, of a single key, or none for an empty text."""
    if not base_period:
        return []
    first, _, last = base_period.partition(BASE_PERIOD_SEPARATOR)
    start, end = Period.from_key(first), Period.from_key(last or first)
    if start.frequency != end.frequency or end < start:
        raise Refusal(f"Der Basiszeitraum kann nicht von {start} bis {end} reichen.")
    return start.through(end)


def describe_base_period(base_period: str) -> str:
    """Return words such as "Oktober 2022 bis September 2023"."""
    periods = base_periods(base_period)
    return f"{periods[0]} bis {periods[-1]}" if periods[1:] else describe_periods(periods)


def needs_of(clause: Clause, indices: Indices, *, on: date, start: date) -> list[Need]:
    """Return the values that `clause` needs for an adjustment `on` a date, stored or not."""
    return [
        need
        for symbol in clause.indices
        for day in ([on, start] if _takes_base_from_start(clause, symbol) else [on])
        for need in _window_needs(symbol, indices, day)
    ]


def read_clause(clause: Clause, indices: Indices, *, on: date, start: date) -> tuple[Reading, ...]:
    """Read a clause's indices and counts for a date, in a version that starts on `start`."""
    needs = needs_of(clause, indices, on=on, start=start)
    if missing := [need for need in needs if need.found_in(indices) is None]:
        raise MissingValues(missing, indices)
    readings = []
    for symbol in clause.indices:
        reading = _read_window(clause, symbol, indices, on)
        base: Figure | None = symbol.base_value
        span, since = describe_base_period(symbol.base_period), date.min
        if _takes_base_from_start(clause, symbol):
            first = _read_window(clause, symbol, indices, start)
            base, span, since = first.value, first.span, start
        if base is not None:
            base = symbol.rescaled(base, since=since, on=on)
        readings.append(replace(reading, base_value=base, base_span=span))
    return (*readings, *(_read_count(clause, symbol, on, start) for symbol in clause.counters))


def value_of(clause: Clause, symbol: Symbol, indices: Indices, *, on: date) -> Figure:
    """Return what one symbol's window gives on a date, or name the values that are missing."""
    needs = _window_needs(symbol, indices, on)
    if missing := [need for need in needs if need.found_in(indices) is None]:
        raise MissingValues(missing, indices)
    return _read_window(clause, symbol, indices, on).value


def mean_of(observations: Iterable[Observation]) -> Figure:
    """Return the exact mean, weighted where the observations have weights."""
    weighted = [(item.value, item.weight or 1) for item in observations]
    total = sum(Fraction(value) * weight for value, weight in weighted)
    places = max(places_of(value) for value, _ in weighted)
    return as_figure(Fraction(total) / sum(weight for _, weight in weighted), at_least=places)


def with_values(indices: Indices, values: Mapping[Need, Observation]) -> Indices:
    """Return `indices` with some values added or replaced, for a preview."""
    changed = dict(indices)
    for need, observation in values.items():
        if (series := changed.get(need.series)) is None:
            raise Refusal(f"Keine Klausel folgt der Reihe „{need.series}“.")
        edition = {**series.editions.get(need.base_year, {}), need.period: observation}
        changed[need.series] = replace(
            series, editions={**series.editions, need.base_year: edition}
        )
    return changed


def _takes_base_from_start(clause: Clause, symbol: Symbol) -> bool:
    return symbol.base_value is None and clause.uses(symbol.base_name)


def _window_needs(symbol: Symbol, indices: Indices, on: date) -> list[Need]:
    code, base_year = symbol.edition_on(on)
    series = indices[code]
    periods = symbol.window.periods(on, series.frequency)
    if symbol.window.kind is WindowKind.VALID and series.frequency is Frequency.DATED:
        started = [period for period in series.editions.get(base_year, {}) if period.start <= on]
        periods = [max(started)] if started else periods
    if series.frequency is Frequency.DAILY:
        periods = _stored_days(series.editions.get(base_year, {}), periods)
    return [Need(code, base_year, period) for period in periods]


def _stored_days(days: Iterable[Period], months: list[Period]) -> list[Period]:
    """Nobody knows which days should have a value. A month without any is missing as a whole."""
    by_month: dict[Period, list[Period]] = {month: [] for month in months}
    for day in sorted(days):
        by_month.get(month_of(day), []).append(day)
    return [period for month, found in by_month.items() for period in found or [month]]


def month_of(day: Period) -> Period:
    """Return the month that a daily value belongs to."""
    return Period.containing(day.start, Frequency.MONTHLY)


def _weights(window: Window, periods: list[Period], frequency: Frequency) -> list[Fraction | None]:
    """The days of a month share its weight."""
    weights = [window.weight_of(period) for period in periods]
    if frequency is not Frequency.DAILY:
        return weights
    days_in = Counter(map(month_of, periods))
    return [w and w / days_in[month_of(day)] for day, w in zip(periods, weights, strict=True)]


def _read_count(clause: Clause, symbol: Symbol, on: date, start: date) -> Reading:
    count = Decimal(count_on(clause, symbol, on=on, start=start))
    return Reading(
        symbol=symbol.name,
        label=symbol.label or COUNTED[symbol.counts],
        element=Element.COST,
        series="",
        series_name=COUNTED[symbol.counts],
        base_year=None,
        unit="",
        source="",
        link="",
        span=describe_count(clause, symbol, start=start),
        observations=(),
        mean=count,
        value=count,
        base_value=Decimal(0),
    )


def _read_window(clause: Clause, symbol: Symbol, indices: Indices, on: date) -> Reading:
    code, base_year = symbol.edition_on(on)
    series = indices[code]
    periods = [need.period for need in _window_needs(symbol, indices, on)]
    weights = _weights(symbol.window, periods, series.frequency)
    observations = tuple(
        replace(series.editions[base_year][period], weight=weight)
        for period, weight in zip(periods, weights, strict=True)
    )
    mean, places = mean_of(observations), clause.rounding.mean_places
    return Reading(
        symbol=symbol.name,
        label=symbol.label or series.name,
        element=symbol.element,
        series=code,
        series_name=series.name,
        base_year=base_year,
        unit=series.unit,
        source=series.source,
        link=series.link,
        span=symbol.window.span(on, series.frequency),
        observations=observations,
        mean=mean,
        value=mean if places is None or len(observations) == 1 else round_half_up(mean, places),
        takeovers=tuple(takeover.explanation for takeover in symbol.takeovers_until(on)),
        is_daily=series.frequency is Frequency.DAILY,
    )
