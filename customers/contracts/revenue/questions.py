"""What can be asked of all contracts. A question gives each contract a row of yearly costs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import ClassVar

from django.db.models import QuerySet

from customers.contracts.moves import carried_inputs, carried_terms
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState
from pricing import catalogue
from pricing.engine.calculation import Calculation
from pricing.engine.charged_against_formula import at_formula_prices
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.simulation.playing import forecast
from pricing.engine.simulation.trends import Trends
from pricing.engine.tariff import Tariff
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.past.operations import book_as_entered

Pricer = Callable[[Contract], Sequence[Calculation]]


class Question(ABC):
    """A question is a frozen dataclass, so that a background worker can be handed it."""

    follows_changes: ClassVar[bool] = True  # or else an answer stands for the day

    @property
    @abstractmethod
    def columns(self) -> int:
        """How many costs each contract gets."""

    def drafts(self) -> list[Tariff]:
        """Return the versions that it rests on and that may still be edited."""
        return []

    @abstractmethod
    def states(self) -> QuerySet[ContractState]:
        """Return one state of each contract that counts."""

    @abstractmethod
    def pricer(self) -> Pricer:
        """Load what all contracts share, and return the function that prices one."""


@dataclass(frozen=True, kw_only=True)
class YearlyRevenue(Question):
    """This asks what all running contracts cost a year at one day's prices."""

    on: date
    columns = 1
    follows_changes = False

    def states(self) -> QuerySet[ContractState]:
        return ContractState.objects.running(on=self.on)

    def pricer(self) -> Pricer:
        timelines = Timelines()
        return lambda contract: [timelines.of(contract).cost_on(self.on)]


@dataclass(frozen=True, kw_only=True)
class RoundEffect(Question):
    """This asks what a round's contracts cost before and after it."""

    round_id: int
    columns = 2

    def states(self) -> QuerySet[ContractState]:
        rounds = PriceRound.objects.values_list("effective_on", "version")
        day, version = rounds.get(pk=self.round_id)
        return ContractState.objects.running(on=day).filter(version=version)

    def pricer(self) -> Pricer:
        price_round = PriceRound.objects.get(pk=self.round_id)
        timelines, day = Timelines(assuming=price_round), price_round.effective_on

        def costs(contract: Contract) -> list[Calculation]:
            timeline = timelines.of(contract)
            new = timeline.cost_on(day)
            old = timeline.price_list_on_eve_of(day)
            return [old.cost if old else new, new]  # a first day has no eve

        return costs


@dataclass(frozen=True, kw_only=True)
class ForecastRevenue(Question):
    """This asks what today's contracts on a version would cost on some days, given trends."""

    version_id: int
    days: tuple[date, ...]
    trends: Trends

    @property
    def columns(self) -> int:
        return len(self.days)

    def states(self) -> QuerySet[ContractState]:
        return ContractState.objects.running(on=self.trends.today).filter(version=self.version_id)

    def pricer(self) -> Pricer:
        timelines = _assuming(self.trends, [self.version_id], until=max(self.days))

        def costs(contract: Contract) -> list[Calculation]:
            timeline = timelines.of(contract)
            return [timeline.cost_on(day) for day in self.days]

        return costs


@dataclass(frozen=True, kw_only=True)
class VersionComparison(Question):
    """This asks what today's contracts on one version would cost on a day: there, and if moved."""

    old_id: int
    new_id: int
    on: date
    trends: Trends
    columns = 2

    def drafts(self) -> list[Tariff]:
        return [
            catalogue.definition(v) for v in TariffVersion.objects.drafts().filter(pk=self.new_id)
        ]

    def states(self) -> QuerySet[ContractState]:
        return ContractState.objects.running(on=self.trends.today).filter(version=self.old_id)

    def pricer(self) -> Pricer:
        timelines = _assuming(self.trends, [self.old_id, self.new_id], until=self.on)
        new = TariffVersion.objects.get(pk=self.new_id)
        old_tariff, new_tariff = (timelines.version(pk).tariff for pk in (self.old_id, new.pk))
        moved_on = max(self.trends.today, new.starts_on)

        def costs(contract: Contract) -> list[Calculation]:
            state = contract.state_on(self.trends.today)
            inputs = carried_inputs(state.inputs, old_tariff, new_tariff)
            moved = ContractState(version=new, starts_on=moved_on, inputs=inputs)
            moved.own = carried_terms(state, new, timelines, on=moved_on)
            so_far = [each for each in contract.states.all() if each.starts_on <= state.starts_on]
            ways = [so_far, [*so_far, moved]]
            return [timelines.of(contract, states=states).cost_on(self.on) for states in ways]

        return costs


@dataclass(frozen=True, kw_only=True)
class PastAgainstFormula(Question):
    """This asks what contracts cost on each recorded day: at the formula's prices, and as charged.

    A table that waits for approval counts as if it had it.
    """

    version_id: int
    days: tuple[date, ...]

    @property
    def columns(self) -> int:
        return 2 * len(self.days)

    def states(self) -> QuerySet[ContractState]:
        on_version = ContractState.objects.filter(version=self.version_id)
        return ContractState.objects.filter(
            ends_on=None, contract__in=on_version.values("contract")
        )

    def pricer(self) -> Pricer:
        book = book_as_entered(TariffVersion.objects.get(pk=self.version_id))
        indices, key = catalogue.indices_for(book.tariff), self.version_id
        ways = [
            Timelines(versions={key: PricedVersion(each, indices, key=key)})
            for each in (at_formula_prices(book, indices), book)
        ]

        def costs(contract: Contract) -> list[Calculation]:
            by_formula, charged = (timelines.of(contract) for timelines in ways)
            # A day on which it does not run gets one cost twice, and so adds no difference.
            idle = [charged.cost_on(charged.first_day)] * 2
            return [
                cost
                for day in self.days
                for cost in (
                    (by_formula.cost_on(day), charged.cost_on(day))
                    if charged.runs_on(day)
                    else idle
                )
            ]

        return costs


QUESTIONS: dict[str, type[Question]] = {
    "yearly": YearlyRevenue,
    "round": RoundEffect,
    "past": PastAgainstFormula,
    "forecast": ForecastRevenue,
    "comparison": VersionComparison,
}


def _assuming(trends: Trends, version_ids: list[int], *, until: date) -> Timelines:
    simulated = {}
    for version in TariffVersion.objects.filter(pk__in=version_ids):
        book = catalogue.price_book(version)
        indices = catalogue.indices_for(book.tariff)
        ahead = forecast(book, indices, trends, until=until).book
        simulated[version.pk] = PricedVersion(ahead, indices)
    return Timelines(versions=simulated)
