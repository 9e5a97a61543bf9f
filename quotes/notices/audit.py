"""Issued notices that their contracts' timelines do not bear out."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Prefetch, QuerySet

from customers.contracts.timelines import Timelines, with_timelines
from customers.models import Contract
from pricing.common.batches import BATCH_SIZE
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import PriceRound
from quotes.models import Notice
from quotes.notices.told import Told


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """The last notice of a contract for one day, and what is wrong in it."""

    notice: Notice
    prices: tuple[str, ...]
    instalment: tuple[str, ...]

    @property
    def findings(self) -> str:
        return " ".join([*self.prices, *self.instalment])

    def __str__(self) -> str:
        day = format_date(self.notice.effective_on)
        return f"Vertrag {self.notice.contract}, Mitteilung zum {day}: {self.findings}"


def doubtful_notices(contracts: QuerySet[Contract], *, on: date | None = None) -> Iterator[Doubt]:
    """Yield the notices that would say something else if they were worked out by today's rules.

    Each is judged by the rounds and the earlier notices of its time: a later correction of a
    round has notices of its own.
    """
    issued = Notice.objects.filter(status=Notice.Status.ISSUED)
    told = contracts.filter(
        pk__in=(issued.filter(effective_on=on) if on else issued).values("contract")
    )
    in_order = Prefetch("notices", issued.select_related("document").order_by("document_id"))
    past = _Past()
    for contract in with_timelines(told).prefetch_related(in_order).iterator(BATCH_SIZE):
        doubts = _doubts_of(contract, list(contract.notices.all()), past)
        yield from (doubt for doubt in doubts if on in (None, doubt.notice.effective_on))


class _Past:
    """Timelines as they were at a moment. Those between two approvals are the same."""

    def __init__(self) -> None:
        moments = PriceRound.objects.values_list("approved_at", flat=True)
        self.approvals = sorted(moment for moment in moments if moment)
        self.timelines: dict[int, Timelines] = {}

    def at(self, moment: datetime) -> Timelines:
        return self.timelines.setdefault(bisect(self.approvals, moment), Timelines(as_of=moment))


def _doubts_of(contract: Contract, notices: Sequence[Notice], past: _Past) -> Iterator[Doubt]:
    last_of_day = {notice.effective_on: notice for notice in notices}
    proposals: dict[date, Decimal] = {}
    for notice in notices:
        assert notice.document
        day, data = notice.effective_on, notice.document.data
        if last_of_day[day] is notice:
            told, eve = Told.from_data(data), day - timedelta(days=1)
            timeline = past.at(notice.document.issued_at).of(contract)
            try:
                prices = tuple(told.wrong_prices(timeline))
            except Refusal as refusal:
                prices = (str(refusal),)
            eves = contract.state_on(eve).entered_instalment.on(eve, proposals)
            instalment = tuple(told.wrong_instalment(eves)) if day > timeline.first_day else ()
            if prices or instalment:
                yield Doubt(notice=notice, prices=prices, instalment=instalment)
        proposals[day] = Decimal(data["costs"]["instalment"]["new"])
