"""What a price round does to the yearly revenue from the contracts it concerns."""

from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from customers.contracts.prices import ContractPrices
from customers.models import ContractState
from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.rounding import round_half_up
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
        if not self.before:
            return None
        return round_half_up(100 * Fraction(self.change) / Fraction(self.before))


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
    keys = [(prices.bases_key(state), tuple(state.inputs.items())) for state in states]
    samples = dict(zip(keys, states, strict=True))
    before, after, unpriced = revenue.before, revenue.after, revenue.unpriced
    for key, count in sorted(Counter(keys).items()):
        try:
            old, new = prices.cost_before(samples[key], day), prices.cost(samples[key], day)
        except Refusal:
            unpriced += count
            continue
        before += count * old.yearly.net
        after += count * new.yearly.net
        unpriced += count if old.on_request or new.on_request else 0
    return replace(
        revenue,
        cursor=states[-1].pk if states else revenue.cursor,
        counted=revenue.counted + len(states),
        unpriced=unpriced,
        before=before,
        after=after,
        is_complete=len(states) < STEP,
    )
