"""What the guided page of one round shows."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.indices import Indices, Need, Observation, Series, edition_name, month_of
from pricing.engine.periods import Frequency, add_months
from pricing.engine.schedule import due_dates, needs_on
from pricing.engine.unchanged import unchanged_values
from pricing.engine.windows import describe_periods
from pricing.models import IndexSeries, PriceRound, TariffVersion
from pricing.rounds.operations import is_outdated
from pricing.rounds.review import RoundReview, review_of

STEPS = ("Indexwerte", "Neue Preise", "Freigabe", "Preisblatt", "Mitteilungen", "Abrechnung")
LONGEST_TRADING_PAUSE = timedelta(days=5)  # as over Easter


@dataclass(frozen=True)
class GuideStep:
    """A step of the guide is "done", "current", or without a state while it is still to come."""

    title: str
    state: str


@dataclass(frozen=True, kw_only=True)
class NeededSeries:
    """A needed series lists the values that a round takes from one edition, found or not."""

    pk: int
    series: Series
    base_year: int | None
    found: dict[Need, Observation | None]
    unchanged: Observation | None  # a value in force that is taken again
    used_on: date | None  # by which round it was taken before, unless that is the first

    @property
    def name(self) -> str:
        return edition_name(self.series.name, self.base_year)

    @property
    def span(self) -> str:
        return self._span(self.found)

    @property
    def missing_span(self) -> str:
        return self._span(need for need, found in self.found.items() if found is None)

    @property
    def open(self) -> list[Need]:
        """The values that are missing or provisional."""
        return [need for need, found in self.found.items() if not found or found.is_provisional]

    @property
    def open_span(self) -> str:
        return self._span(self.open)

    @property
    def latest(self) -> Observation | None:
        values = self.series.editions.get(self.base_year, {})
        return values[max(values)] if values else None

    @property
    def last_day_if_early(self) -> date | None:
        """Of daily values, the last day, where it leaves a good part of the window uncovered."""
        if self.series.frequency is not Frequency.DAILY or self.missing_span or not self.latest:
            return None
        last = self.latest.period.start
        after_window = add_months(max(need.period.start for need in self.found), 1)
        return last if after_window - last > LONGEST_TRADING_PAUSE else None

    def _span(self, needs: Iterable[Need]) -> str:
        periods = {need.period for need in needs}
        is_daily = self.series.frequency is Frequency.DAILY
        return describe_periods(sorted(set(map(month_of, periods)) if is_daily else periods))


@dataclass(frozen=True)
class Guide:
    """The guide leads through one date of one version, before and after a round is calculated."""

    version: TariffVersion
    on: date
    round: PriceRound | None

    @cached_property
    def book(self) -> PriceBook:
        return catalogue.price_book(self.version)

    @cached_property
    def indices(self) -> Indices:
        return catalogue.indices_for(self.book.tariff)

    @property
    def is_draft(self) -> bool:
        return self.round is not None and self.round.status == PriceRound.Status.CALCULATED

    @cached_property
    def needed(self) -> list[NeededSeries]:
        by_edition: dict[tuple[str, int | None], dict[Need, Observation | None]] = {}
        for need in needs_on(self.book.tariff, self.indices, self.on):
            of_the_edition = by_edition.setdefault((need.series, need.base_year), {})
            of_the_edition[need] = need.found_in(self.indices)
        pks = dict(IndexSeries.objects.filter(code__in=self.indices).values_list("code", "pk"))
        unchanged = {
            each.need.series: each for each in unchanged_values(self.book, self.indices, self.on)
        }
        return [
            NeededSeries(
                pk=pks[code],
                series=self.indices[code],
                base_year=base_year,
                found=found,
                unchanged=found.get(unchanged[code].need) if code in unchanged else None,
                used_on=unchanged[code].used_on if code in unchanged else None,
            )
            for (code, base_year), found in by_edition.items()
        ]

    @property
    def lacks_values(self) -> bool:
        return self.round is None and any(item.missing_span for item in self.needed)

    @cached_property
    def review(self) -> RoundReview | None:
        return review_of(self.book, self.round.adjustment) if self.round else None

    @cached_property
    def is_outdated(self) -> bool:
        if self.round is None or self.round.status == PriceRound.Status.SUPERSEDED:
            return False
        return is_outdated(self.round)

    @property
    def current_step(self) -> str:
        if self.round is None:
            return "Indexwerte" if self.lacks_values else "Neue Preise"
        if self.is_draft:
            return "Neue Preise" if self.is_outdated else "Freigabe"
        return "Mitteilungen"  # the price sheet needs no work

    @property
    def steps(self) -> list[GuideStep]:
        reached = STEPS.index(self.current_step)
        return [
            *(GuideStep(title, "done") for title in STEPS[:reached]),
            GuideStep(STEPS[reached], "current"),
            *(GuideStep(title, "") for title in STEPS[reached + 1 :]),
        ]

    @property
    def skipped(self) -> list[date]:
        """Earlier dates since the last approved round, which approving this one passes over."""
        approved = (a.effective_on for a in self.book.adjustments if a.effective_on <= self.on)
        last = max(approved, default=date.min)
        return [
            day
            for day in due_dates(self.book.tariff, self.indices, until=self.on)
            if last < day < self.on
        ]
