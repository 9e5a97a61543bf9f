"""What a price round does to the yearly revenue from the contracts it concerns."""

from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby

from customers.contracts.prices import ContractPrices
from customers.contracts.yearly import YearlyNet
from customers.models import ContractState
from pricing import catalogue
from pricing.engine.answers import read_answers
from pricing.engine.errors import Refusal
from pricing.engine.rounding import percent_change
from pricing.models import PriceRound

# So many contracts are priced in one request. The page asks again until all are done.
STEP = 2_000


@dataclass(frozen=True)
class Revenue:
    """Net and per year, summed over the contracts up to the state `cursor`."""

    total: int
    cursor: int = 0
    counted: int = 0
    unpriced: int = 0  # wholly or partly missing from the sums
    before: Decimal = Decimal("0.00")
    after: Decimal = Decimal("0.00")
    is_complete: bool = False

    @property
    def change(self) -> Decimal:
        return self.after - self.before

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before, self.after)


def add_up_revenue(*, price_round: PriceRound, so_far: Revenue | None = None) -> Revenue:
    """Price the next `STEP` contracts before and after the round, each to the cent."""
    day, version = price_round.effective_on, price_round.version
    running = ContractState.objects.running(on=day).filter(version=version)
    revenue = so_far or Revenue(total=running.count())
    states = list(
        running.filter(pk__gt=revenue.cursor)
        .only("inputs", "base_prices", "base_values", "bases_since")
        .order_by("pk")[:STEP]
    )
    prices = ContractPrices(catalogue.price_book(version).ending_with(price_round.adjustment))
    tariff = prices.general.tariff
    before, after, unpriced = revenue.before, revenue.after, revenue.unpriced
    for _, group in groupby(sorted(states, key=prices.bases_key), prices.bases_key):
        alike = list(group)
        old, new = (
            YearlyNet(prices.level_before(alike[0], day)),
            YearlyNet(prices.level(alike[0], day)),
        )
        for state in alike:
            try:
                values = read_answers(tariff, state.inputs).values
                (was, was_whole), (now, is_whole) = old(values), new(values)
            except Refusal:
                unpriced += 1
                continue
            before, after = before + was, after + now
            unpriced += not (was_whole and is_whole)
    return replace(
        revenue,
        cursor=states[-1].pk if states else revenue.cursor,
        counted=revenue.counted + len(states),
        unpriced=unpriced,
        before=before,
        after=after,
        is_complete=len(states) < STEP,
    )
