"""A contract's prices from its start to the last change that is known."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from customers.contracts.bases import is_recurring
from customers.contracts.prices import ContractPrices
from customers.models import Contract, ContractState
from pricing import catalogue
from pricing.engine.book import PriceBook
from pricing.engine.calculation import Calculation
from pricing.engine.errors import Refusal


@dataclass(frozen=True)
class PricePeriod:
    starts_on: date
    causes: list[str]
    cost: Calculation | None
    fault: str = ""  # why there is no cost


class PriceHistory:
    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.states = list(contract.states.all())
        versions = {state.version_id: state.version for state in self.states}
        self._prices = {pk: ContractPrices(catalogue.price_book(v)) for pk, v in versions.items()}

    def prices(self, state: ContractState) -> ContractPrices:
        return self._prices[state.version_id]

    def priced(self, state: ContractState, day: date, causes: list[str]) -> PricePeriod:
        try:
            return PricePeriod(day, causes, self.prices(state).cost(state, day))
        except Refusal as refusal:
            return PricePeriod(day, causes, None, str(refusal))

    def periods(self) -> list[PricePeriod]:
        """Rounds and VAT changes that leave this contract's prices alone are left out."""
        periods: list[PricePeriod] = []
        for previous, state in zip([None, *self.states], self.states, strict=False):
            last_day = min(state.ends_on or date.max, self.contract.ends_on or date.max)
            causes = {state.starts_on: [_cause(previous, state)]}
            for day, cause in dict.fromkeys(_events(self.prices(state).general)):
                if state.starts_on <= day <= last_day and (periods or day > state.starts_on):
                    causes.setdefault(day, []).append(cause)
            for day in sorted(causes):
                period = self.priced(state, day, causes[day])
                if day == state.starts_on or _figures(period) != _figures(periods[-1]):
                    periods.append(period)
        return periods


def _cause(previous: ContractState | None, state: ContractState) -> str:
    if previous is None:
        is_start = state.starts_on == state.contract.starts_on
        return "Vertragsbeginn" if is_start else "Erster erfasster Stand"
    return "Vertragsänderung" if previous.version_id == state.version_id else "Tarifwechsel"


def _events(book: PriceBook) -> Iterator[tuple[date, str]]:
    for adjustment in book.adjustments:
        provisional = " (vorläufig)" if adjustment.is_provisional else ""
        yield adjustment.effective_on, f"Preisanpassung{provisional}"
    for component in filter(is_recurring, book.tariff.components):
        for starts_on, _ in book.vat_classes[component.vat_class].rates:
            yield starts_on, "Neuer Steuersatz"
        if component.ends_on:
            yield component.ends_on, f"{component.label} entfällt"


def _figures(period: PricePeriod) -> object:
    return period.cost and [(line.key, line.unit_price) for line in period.cost.lines]
