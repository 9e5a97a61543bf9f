"""What contracts cost, each on its own bases."""

from dataclasses import replace
from datetime import date
from functools import lru_cache

from customers.contracts.bases import is_recurring
from customers.contracts.states import decimals
from customers.models import ContractState
from pricing.engine.adjustment import OwnBases
from pricing.engine.book import PriceBook
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.levels import PriceLevel

_Numbers = tuple[tuple[str, str], ...]
BasesKey = tuple[date, _Numbers, _Numbers]

BOOKS_KEPT = 128


class ContractPrices:
    """Prices the contracts of one version without a query. Equal bases are worked out once."""

    def __init__(self, general: PriceBook) -> None:
        self.general = general
        symbols = [symbol for clause in general.tariff.clauses for symbol in clause.indices]
        self._turning_days = {
            general.tariff.starts_on,
            *(adjustment.effective_on for adjustment in general.adjustments),
            *(takeover.starts_on for symbol in symbols for takeover in symbol.takeovers),
        }
        self._counts_from_start = any(c.base_at_contract_start for c in general.tariff.clauses)
        recurring = tuple(filter(is_recurring, general.tariff.components))
        self._recurring_part = replace(general.tariff, components=recurring)
        self._book = lru_cache(BOOKS_KEPT)(self._work_out_book)
        self._level = lru_cache(2 * BOOKS_KEPT)(self._work_out_level)

    def bases_key(self, state: ContractState) -> BasesKey:
        """Contracts with the same key have the same prices."""
        since = self.general.tariff.starts_on
        if state.base_prices:
            since = state.bases_since
        elif state.base_values or self._counts_from_start:
            since = max((d for d in self._turning_days if d <= state.bases_since), default=since)
        prices, values = (tuple(sorted(n.items())) for n in (state.base_prices, state.base_values))
        return since, prices, values

    def book(self, state: ContractState) -> PriceBook:
        """The general book itself, unless the contract has bases of its own."""
        return self._book(self.bases_key(state))

    def own_bases(self, state: ContractState) -> OwnBases | None:
        """Those agreed, together with those that follow from the contract's start."""
        return self.book(state).own

    def level(self, state: ContractState, on: date) -> PriceLevel:
        """The recurring components alone."""
        return self._level(self.bases_key(state), on, False)

    def level_before(self, state: ContractState, day: date) -> PriceLevel:
        return self._level(self.bases_key(state), day, True)

    def cost(self, state: ContractState, on: date) -> Calculation:
        """The recurring lines and their yearly total."""
        return calculate(self.level(state, on), state.inputs)

    def cost_before(self, state: ContractState, day: date) -> Calculation:
        """The same inputs at the prices that a change on `day` replaces."""
        return calculate(self.level_before(state, day), state.inputs)

    def _work_out_book(self, key: BasesKey) -> PriceBook:
        # Bases that count from the contract's start are not stored, so that they follow a round
        # that is made final or corrected later.
        since, prices, values = key
        at_start = self.general.bases_at(since)
        own = OwnBases(
            since=since,
            prices={**at_start.prices, **decimals(dict(prices))},
            values={**at_start.values, **decimals(dict(values))},
        )
        return self.general.for_contract(own)

    def _work_out_level(self, key: BasesKey, day: date, is_before: bool) -> PriceLevel:
        book = self._book(key)
        level = book.level_before(day) if is_before else book.level(day)
        since, agreed, _ = key
        if is_before and since >= day:  # prices agreed from this very day replace none
            current = book.level(day).prices
            level = replace(level, prices={**level.prices, **{k: current[k] for k, _ in agreed}})
        return replace(level, tariff=self._recurring_part)
