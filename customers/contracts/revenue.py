"""What a price round does to the yearly revenue from the contracts it concerns."""

from dataclasses import dataclass, replace
from decimal import Decimal

from customers.contracts.timelines import Timelines, with_timelines
from customers.models import Contract, ContractState
from pricing.engine.errors import Refusal
from pricing.engine.rounding import percent_change
from pricing.models import PriceRound

# So many contracts are priced in one request. The page asks again until all are done.
STEP = 500


@dataclass(frozen=True)
class Revenue:
    """The revenue is net and per year, summed over the contracts up to the key `cursor`."""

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
    waiting = running.filter(contract__gt=revenue.cursor).order_by("contract_id")
    step = list(waiting.values_list("contract", flat=True)[:STEP])
    timelines = Timelines(assuming=price_round)
    before, after, unpriced = revenue.before, revenue.after, revenue.unpriced
    for timeline in map(timelines.of, with_timelines(Contract.objects.filter(pk__in=step))):
        try:
            new = timeline.cost_on(day)
            old = timeline.cost_on_eve_of(day) or new  # to a first day, a round changes nothing
        except Refusal:
            unpriced += 1
            continue
        before, after = before + old.yearly.net, after + new.yearly.net
        unpriced += bool(old.on_request or new.on_request)
    return replace(
        revenue,
        cursor=step[-1] if step else revenue.cursor,
        counted=revenue.counted + len(step),
        unpriced=unpriced,
        before=before,
        after=after,
        is_complete=len(step) < STEP,
    )
