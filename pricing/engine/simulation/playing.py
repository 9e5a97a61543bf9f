"""Playing a version's clauses through their dates: over the stored history, and ahead of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from fractions import Fraction

from pricing.engine.adjustment import Adjustment, ClauseChange
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.indices import (
    Indices,
    MissingValues,
    Need,
    Reading,
    month_of,
    read_clause,
    with_values,
)
from pricing.engine.levels import PriceLevel
from pricing.engine.periods import Frequency
from pricing.engine.rounding import as_figure
from pricing.engine.schedule import due_dates
from pricing.engine.simulation.trends import Trends, assumed_values

ONE_DAY = timedelta(days=1)
YEARS_BEFORE_START = 30
RAISE = Fraction(11, 10)
_COUNTED = {Frequency.MONTHLY: "Monaten", Frequency.QUARTERLY: "Quartalen"}

Dates = Mapping[date, list[Clause]]


@dataclass(frozen=True)
class Coverage:
    """The coverage says how much of one index's window is known."""

    known: int
    needed: int
    counted: str

    def __str__(self) -> str:
        if self.needed == 1:
            return "bekannt" if self.known else "angenommen"
        return f"{self.known} von {self.needed} {self.counted}"


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """An outcome is what the clauses give on one date."""

    adjustment: Adjustment
    book: PriceBook  # it ends with that adjustment
    coverage: Mapping[tuple[str, str], Coverage]  # by clause and symbol
    assumed_clauses: frozenset[str]  # whose prices rest on an assumed value, now or earlier
    gaps: tuple[Refusal, ...]  # of clauses whose price is out of date, as they could not be read

    @property
    def on(self) -> date:
        return self.adjustment.effective_on

    @property
    def is_assumed(self) -> bool:
        return bool(self.assumed_clauses)

    @property
    def level(self) -> PriceLevel:
        return self.book.level(self.on)


@dataclass(kw_only=True)
class Simulation:
    """A simulation holds the outcome of each date, and why other dates have none."""

    book: PriceBook
    outcomes: list[Outcome] = field(default_factory=list)
    gaps: dict[date, list[Refusal]] = field(default_factory=dict)


def back_test(book: PriceBook, indices: Indices, *, until: date) -> Simulation:
    """Return what the clauses alone give from the version's start, without any waiver."""
    dates = due_dates(book.tariff, indices, until=until)
    return _Play(replace(book, adjustments=()), indices, approved=book).through(dates)


def before_start(book: PriceBook, indices: Indices) -> Simulation:
    """Return what the clauses would have given earlier, as far back as the values reach.

    The first such date starts from the version's own prices and base values.
    """
    tariff = book.tariff
    stored = (min(values) for s in indices.values() for values in s.editions.values() if values)
    first = min((period.start for period in stored), default=tariff.starts_on)
    first = max(first, date(tariff.starts_on.year - YEARS_BEFORE_START, 1, 1)) - ONE_DAY
    clauses = tuple(replace(clause, first_on=None) for clause in tariff.clauses)
    earlier = replace(tariff, starts_on=first, clauses=clauses)
    dates = due_dates(earlier, indices, until=tariff.starts_on - ONE_DAY)
    played = _Play(replace(book, adjustments=()), indices).through(dates)
    # That the values end somewhere is no fault. The cause matters only where no date works.
    return replace(played, gaps={}) if played.outcomes else played


def forecast(
    book: PriceBook, indices: Indices, trends: Trends | None, *, until: date, raised: str = ""
) -> Simulation:
    """Return what the dates after the last approved round give, from the prices in force.

    The series `raised` counts 10 % higher on all of them, which shows how much it matters.
    """
    last = last_approved(book)
    dates = {d: c for d, c in due_dates(book.tariff, indices, until=until).items() if d > last}
    return _Play(book, indices, trends=trends, raised=raised).through(dates)


def simulate(
    book: PriceBook, indices: Indices, trends: Trends | None, *, first: date, last: date
) -> list[Outcome]:
    """Return the outcome of each date in a span, or refuse and name the values that are missing."""
    past = back_test(book, indices, until=min(last, last_approved(book)))
    future = forecast(book, indices, trends, until=last)
    outcomes = [each for each in (*past.outcomes, *future.outcomes) if each.on >= first]
    gaps = [
        gap for day, found in (past.gaps | future.gaps).items() if day >= first for gap in found
    ]
    gaps += [gap for outcome in outcomes for gap in outcome.gaps]
    if gaps:
        raise joined(gaps, indices)
    earlier = before_start(book, indices).outcomes if first < book.tariff.starts_on else []
    return [*(each for each in earlier if first <= each.on <= last and not each.gaps), *outcomes]


def last_approved(book: PriceBook) -> date:
    """Return the day of a book's last round, or else the eve of its first day."""
    days = (adjustment.effective_on for adjustment in book.adjustments)
    return max(days, default=book.tariff.starts_on - ONE_DAY)


def joined(gaps: Iterable[Refusal], indices: Indices) -> Refusal:
    """Return one refusal that names all missing values, or else the first other cause."""
    gaps = list(gaps)
    needs = [need for gap in gaps if isinstance(gap, MissingValues) for need in gap.needs]
    return MissingValues(needs, indices) if needs else gaps[0]


@dataclass
class _Play:
    book: PriceBook
    indices: Indices
    trends: Trends | None = None
    raised: str = ""
    approved: PriceBook | None = None  # whose rounds may know values that the series lack

    def through(self, dates: Dates) -> Simulation:
        result = Simulation(book=self.book)
        open_gaps: dict[str, Refusal] = {}
        assumed_clauses: set[str] = set()
        for day, clauses in dates.items():
            changes: list[ClauseChange] = []
            coverage: dict[tuple[str, str], Coverage] = {}
            for clause in clauses:
                try:
                    readings, assumed = self._read(clause, day)
                    changes += result.book.adjusted(day, {clause.code: readings}).clauses
                except Refusal as refusal:
                    open_gaps[clause.code] = refusal
                    result.gaps.setdefault(day, []).append(refusal)
                    continue
                open_gaps.pop(clause.code, None)
                if assumed:
                    assumed_clauses.add(clause.code)
                coverage |= {
                    (clause.code, reading.symbol): _coverage(reading, assumed)
                    for reading in readings
                    if not reading.is_count
                }
            if not changes:
                continue
            adjustment = Adjustment(effective_on=day, clauses=tuple(changes))
            result.book = result.book.ending_with(adjustment)
            result.outcomes.append(
                Outcome(
                    adjustment=adjustment,
                    book=result.book,
                    coverage=coverage,
                    assumed_clauses=frozenset(assumed_clauses),
                    gaps=tuple(open_gaps.values()),
                )
            )
        return result

    def _read(self, clause: Clause, day: date) -> tuple[tuple[Reading, ...], set[Need]]:
        start, assumed = self.book.tariff.starts_on, {}
        if self.trends:
            assumed = assumed_values(clause, self.indices, self.trends, on=day, start=start)
        try:
            readings = read_clause(clause, with_values(self.indices, assumed), on=day, start=start)
        except MissingValues:
            approved = self.approved.adjustment_on(day) if self.approved else None
            if approved is None or clause.code not in approved.readings:
                raise
            readings = approved.readings[clause.code]
        return tuple(map(self._raised, readings)), set(assumed)

    def _raised(self, reading: Reading) -> Reading:
        if not self.raised or reading.series != self.raised:
            return reading
        return replace(reading, value=as_figure(Fraction(reading.value) * RAISE))


def _coverage(reading: Reading, assumed: set[Need]) -> Coverage:
    periods = {observation.period for observation in reading.observations}
    known = {p for p in periods if Need(reading.series, reading.base_year, p) not in assumed}
    if reading.is_daily:
        periods, known = set(map(month_of, periods)), set(map(month_of, known))
    return Coverage(len(known), len(periods), _COUNTED.get(min(periods).frequency, "Werten"))
