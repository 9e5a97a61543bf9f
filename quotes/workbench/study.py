"""One version, played through its past and its future."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property

from pricing import catalogue
from pricing.engine.adjustment import ClauseChange
from pricing.engine.book import PriceBook
from pricing.engine.calculation import StandardCase, standard_cases
from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.simulation import playing
from pricing.engine.simulation.playing import Outcome, Simulation
from pricing.engine.simulation.trends import Trends
from pricing.models import TariffVersion


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """The assumptions are all that staff enter for a forecast."""

    trends: Trends
    spread: Decimal  # points by which the low and the high case lie off each trend
    years: int


class Study:
    """A study runs each simulation of a version when it is first asked for."""

    def __init__(self, version: TariffVersion, assumptions: Assumptions) -> None:
        self.version, self.assumptions = version, assumptions
        self.trends, self.today = assumptions.trends, assumptions.trends.today
        self.book = catalogue.price_book(version)
        self.tariff = self.book.tariff
        self.indices = catalogue.indices_for(self.tariff)
        self.until = date(max(self.today, version.starts_on).year + assumptions.years, 12, 31)

    @cached_property
    def before_start(self) -> Simulation:
        return playing.before_start(self.book, self.indices)

    @cached_property
    def back_test(self) -> Simulation:
        until = max(self.today, playing.last_approved(self.book))
        return playing.back_test(self.book, self.indices, until=until)

    @cached_property
    def forecast(self) -> Simulation:
        return playing.forecast(self.book, self.indices, self.trends, until=self.until)

    @cached_property
    def low_and_high(self) -> tuple[PriceBook, PriceBook]:
        spread = self.assumptions.spread
        low, high = (
            playing.forecast(self.book, self.indices, self.trends.shifted(by), until=self.until)
            for by in (-spread, spread)
        )
        return low.book, high.book

    def level_on(self, day: date) -> PriceLevel | None:
        """Return the prices of any day: approved, forecast, or those before the version began."""
        if day >= self.tariff.starts_on:
            return self.forecast.book.level(day)
        begun = [each for each in self.before_start.outcomes if each.on <= day]
        return begun[-1].book.level(day) if begun and not begun[-1].gaps else None

    def is_assumed_on(self, day: date, *, clause: str | None = None) -> bool:
        """Tell whether any price of a day rests on an assumed value, or those under one clause."""
        played = (each for each in self.forecast.outcomes if each.on <= day)
        assumed = {code for each in played for code in each.assumed_clauses}
        return bool(assumed) if clause is None else clause in assumed

    def next_date_of_all_clauses(self, *, after: date) -> date | None:
        """Return the first day by which each clause has been applied once more."""
        coming = [each for each in reversed(self.forecast.outcomes) if each.on > after]
        firsts = {change.code: each.on for each in coming for change in each.adjustment.clauses}
        return max(firsts.values(), default=None)

    def missing_in(self, simulation: Simulation) -> str:
        """Return why some dates of a simulation are left out, or nothing."""
        gaps = [gap for found in simulation.gaps.values() for gap in found]
        return str(playing.joined(gaps, self.indices)) if gaps else ""


def changes_under(clause: Clause, outcomes: list[Outcome]) -> list[tuple[Outcome, ClauseChange]]:
    """Return the outcomes in which a clause gives prices, each with those prices."""
    return [
        (outcome, change)
        for outcome in outcomes
        for change in outcome.adjustment.clauses
        if change.code == clause.code and change.rows
    ]


def priced_cases(level: PriceLevel | None) -> list[StandardCase]:
    """Return the standard cases, or none for a day without prices or without a VAT rate."""
    try:
        return standard_cases(level) if level else []
    except Refusal:
        return []


def house_cost(level: PriceLevel | None) -> Decimal | None:
    """Return what the smallest standard case pays a year, gross."""
    cases = priced_cases(level)
    return cases[0].yearly.gross if cases and cases[0].yearly else None
