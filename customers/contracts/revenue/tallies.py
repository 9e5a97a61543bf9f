"""Adding up a question's answers: at once for a few contracts, or else once in the background."""

from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from time import monotonic

from django.db import transaction
from django.db.models import Count, Max
from django.utils import timezone
from django_tasks import task

from customers.contracts.revenue.questions import QUESTIONS, Pricer, Question
from customers.contracts.timelines import with_timelines
from customers.models import Contract, ContractState, Tally
from pricing.common.snapshots import freeze, thaw
from pricing.common.staleness import fingerprint
from pricing.engine.errors import Refusal
from pricing.engine.rounding import percent_change
from pricing.models import IndexValue, PriceRound, Takeover, TariffVersion, VatRate

IN_A_REQUEST = 1000  # calculations
BATCH = 500  # contracts
STEP_SECONDS = 5  # so that other tasks get their turn
ABANDONED_AFTER = timedelta(minutes=2)
TALLIES_KEPT = timedelta(days=30)
EXTREMES = 5


@dataclass(frozen=True)
class Shift:
    """A shift is one contract's first and last cost, net and per year."""

    contract_id: int
    before: Decimal
    after: Decimal

    @property
    def change(self) -> Decimal:
        return self.after - self.before


@dataclass(frozen=True, kw_only=True)
class Revenue:
    """The revenue is net and per year, with a sum for each column of its question."""

    total: int
    sums: list[Decimal]
    cursor: int = 0  # the key of the last contract that is counted
    counted: int = 0
    unpriced: int = 0  # wholly or partly missing from the sums
    extremes: list[Shift] = field(default_factory=list)  # those that fall and rise most, in order
    is_complete: bool = False

    @property
    def before(self) -> Decimal:
        return self.sums[0]

    @property
    def after(self) -> Decimal:
        return self.sums[-1]

    @property
    def change(self) -> Decimal:
        return self.after - self.before

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before, self.after)


def revenue_for(question: Question, *, now: datetime) -> Revenue:
    """Return the answer as far as it has come. A page asks again until it is complete."""
    revenue = Revenue(total=question.states().count(), sums=[Decimal("0.00")] * question.columns)
    if revenue.total * question.columns <= IN_A_REQUEST:
        return _continued(revenue, question)
    kind = next(name for name, known in QUESTIONS.items() if isinstance(question, known))
    stamp = _data_stamp() if question.follows_changes else None
    key = fingerprint(kind, freeze(question), question.drafts(), stamp)
    tally = Tally.objects.filter(pk=key).first()
    if tally is None or (tally.worked_at < now - ABANDONED_AFTER and not tally.is_complete):
        with transaction.atomic():
            start = {"kind": kind, "question": freeze(question), "result": freeze(revenue)}
            tally, _ = Tally.objects.update_or_create(
                pk=key, defaults={"worked_at": now}, create_defaults=start
            )
            advance_tally.enqueue(key, tally.result["cursor"])
    return thaw(Revenue, tally.result)


@task(priority=-10)
def advance_tally(key: str, cursor: int) -> None:
    """Go on from `cursor` for a few seconds, unless another worker has gone on from there."""
    waiting = Tally.objects.filter(pk=key, result__cursor=cursor, is_complete=False)
    if (tally := waiting.first()) is None:
        return
    question = thaw(QUESTIONS[tally.kind], tally.question)
    revenue = _continued(thaw(Revenue, tally.result), question, seconds=STEP_SECONDS)
    with transaction.atomic():
        is_ours = waiting.update(
            result=freeze(revenue), is_complete=revenue.is_complete, worked_at=timezone.now()
        )
        if is_ours and not revenue.is_complete:
            advance_tally.enqueue(key, revenue.cursor)


def _continued(revenue: Revenue, question: Question, *, seconds: int | None = None) -> Revenue:
    if not revenue.total:
        return replace(revenue, is_complete=True)
    started, costs_of = monotonic(), question.pricer()
    keys = question.states().order_by("contract_id").values_list("contract", flat=True)
    while not revenue.is_complete:
        batch = list(keys.filter(contract__gt=revenue.cursor)[:BATCH])
        revenue = _with_batch(revenue, batch, costs_of)
        if seconds is not None and monotonic() - started >= seconds:
            break
    return revenue


def _with_batch(revenue: Revenue, batch: list[int], costs_of: Pricer) -> Revenue:
    sums, shifts, unpriced = revenue.sums, list(revenue.extremes), revenue.unpriced
    for contract in with_timelines(Contract.objects.filter(pk__in=batch)):
        try:
            costs = costs_of(contract)
        except Refusal:
            unpriced += 1
            continue
        sums = [total + cost.yearly.net for total, cost in zip(sums, costs, strict=True)]
        if any(cost.on_request for cost in costs):
            unpriced += 1
        else:
            shifts.append(Shift(contract.pk, costs[0].yearly.net, costs[-1].yearly.net))
    shifts.sort(key=lambda shift: (shift.change, shift.contract_id))
    falling = [shift for shift in shifts[:EXTREMES] if shift.change < 0]
    rising = [shift for shift in shifts[-EXTREMES:] if shift.change > 0]
    return replace(
        revenue,
        sums=sums,
        cursor=batch[-1] if batch else revenue.cursor,
        counted=revenue.counted + len(batch),
        unpriced=unpriced,
        extremes=[*falling, *rising],
        is_complete=len(batch) < BATCH,
    )


def _data_stamp() -> list[object]:
    """This changes with everything that a contract's price follows from."""
    recorded = (Contract, ContractState, IndexValue, TariffVersion, VatRate)
    return [
        [model.history.aggregate(last=Max("history_id")) for model in recorded],
        PriceRound.objects.aggregate(Count("pk"), Max("calculated_at"), Max("approved_at")),
        Takeover.objects.aggregate(Count("pk"), Max("pk")),
    ]
