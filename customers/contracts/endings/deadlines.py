"""The days on which contracts renew or run out."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from customers.models import Contract, Termination
from pricing.common.batches import batches
from pricing.engine.contracts.duration import Duration, Exit
from pricing.engine.numbers import format_date
from pricing.models.tariffs import DURATION_FIELDS

LEAD_TIME = timedelta(days=90)


@dataclass(frozen=True, kw_only=True)
class Deadline:
    """A deadline is the last day for notice before a renewal, or a contract's own last day."""

    contract: Contract
    on: date
    term_ends_on: date | None = None  # of the term that would renew; None if the contract ends

    @property
    def status(self) -> str:
        return f"{'Kündigung bis' if self.term_ends_on else 'endet am'} {format_date(self.on)}"

    @property
    def detail(self) -> str:
        if self.term_ends_on:
            return f"verlängert sich sonst nach dem {format_date(self.term_ends_on)}"
        return "läuft aus"


def next_exit(contract: Contract, *, today: date) -> Exit | None:
    """Return the next end of a term that can still be reached, unless the contract ends by then."""
    way_out = contract.duration.next_exit(starts_on=contract.term_counts_from, on=today)
    return way_out if way_out and way_out.ends_on < (contract.ends_on or date.max) else None


def near_deadlines(*, today: date, limit: int | None = None) -> list[Deadline]:
    """Return the deadlines of the next 90 days, the nearest first.

    A contract that was cancelled or passed on has none, since nothing is left to decide.
    """
    terminations = Termination.objects.in_force().filter(contract=OuterRef("pk"))
    undecided = Contract.objects.filter(~Exists(terminations)).order_by()
    last_day = today + LEAD_TIME
    ending = undecided.filter(ends_on__range=(today, last_day)).values_list("ends_on", "pk")
    days: list[tuple[date, int, date | None]] = [(on, pk, None) for on, pk in ending if on]
    for pk, way_out in _exits_before_renewal(undecided, today=today):
        if way_out.notice_by <= last_day:
            days.append((way_out.notice_by, pk, way_out.ends_on))
    days = sorted(days, key=lambda day: day[:2])[:limit]
    contracts: dict[int, Contract] = {}
    for batch in batches(pk for _, pk, _ in days):
        contracts |= Contract.objects.select_related("customer", "site").in_bulk(batch)
    return [Deadline(contract=contracts[pk], on=on, term_ends_on=end) for on, pk, end in days]


def _exits_before_renewal(contracts: QuerySet[Contract], *, today: date) -> list[tuple[int, Exit]]:
    """Many contracts share their start and duration, so each such pair is worked out once."""
    running = Q(ends_on=None) | Q(ends_on__gte=today)
    renewing = contracts.filter(running, renewal_months__isnull=False)
    rows = renewing.values_list(
        "pk", "ends_on", Coalesce("term_starts_on", "starts_on"), *DURATION_FIELDS
    )
    known: dict[tuple[object, ...], Exit | None] = {}
    exits = []
    for pk, ends_on, starts_on, *terms in rows:
        key = (starts_on, *terms)
        if key not in known:
            duration = Duration(**dict(zip(DURATION_FIELDS, terms, strict=True)))
            known[key] = duration.next_exit(starts_on=starts_on, on=today)
        way_out = known[key]
        if way_out and way_out.ends_on < (ends_on or date.max):
            exits.append((pk, way_out))
    return exits
