"""Keeping the list of due notices true for all contracts.

A changed contract is queued at once, and the contracts of a changed tariff once that is noticed.
Workers compare what is queued, and a command or a page that needs the result sooner helps out.
"""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cached_property
from time import monotonic

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from customers.contracts.timelines import Timelines, with_records
from customers.contracts.told.record import compare_again
from customers.contracts.told.stamps import changed_tariffs, contract_keys_on
from customers.models import ComparedTariff, Contract, DueNotice, PendingComparison
from pricing.common.batches import BATCH_SIZE
from pricing.engine.contracts.due import DueLetter
from pricing.models import PriceRound, Tariff, TariffVersion

STEP_SECONDS = 5  # so that other tasks get their turn
ABANDONED_AFTER = timedelta(minutes=1)


class Comparer:
    """This finds the letters that contracts are due, and the occasion that each belongs to."""

    def __init__(self, timelines: Timelines | None = None) -> None:
        self.timelines = timelines or Timelines()

    def letters(self, contracts: QuerySet[Contract]) -> Iterator[tuple[Contract, DueLetter]]:
        """Nobody writes to a blocked customer, so nothing is due to them."""
        open_to_letters = with_records(contracts.filter(customer__blocked_on=None))
        for contract in open_to_letters.iterator(BATCH_SIZE):
            yield from ((contract, letter) for letter in self.timelines.record_of(contract).due())

    def due_notices(self, contract_keys: Iterable[int]) -> list[DueNotice]:
        """Return what is due to these contracts now, as rows that are not yet saved."""
        found = self.letters(Contract.objects.filter(pk__in=contract_keys))
        return [self.notice_for(contract, letter) for contract, letter in found]

    def notice_for(self, contract: Contract, letter: DueLetter) -> DueNotice:
        version, day = self._occasion_of(letter)
        return DueNotice(
            contract_id=contract.pk,
            effective_on=letter.on,
            version_id=version,
            occasion_on=day,
            is_correction=letter.replaces is not None,
            causes=" ".join(letter.causes),
        )

    def _occasion_of(self, letter: DueLetter) -> tuple[int, date]:
        """A first day goes with the round that has changed it, which may be an original's."""
        own = version = letter.truth.version.key
        round_days = letter.round_days if letter.is_first_day else []
        while round_days and version:
            if (version, round_days[-1]) in self._rounds:
                return version, round_days[-1]
            version = self._originals.get(version, 0)
        return own, letter.on

    @cached_property
    def _rounds(self) -> set[tuple[int, date]]:
        return set(PriceRound.objects.announced().values_list("version", "effective_on"))

    @cached_property
    def _originals(self) -> dict[int, int]:
        rows = TariffVersion.objects.published().values_list(
            "pk", "tariff", "starts_on", "continues"
        )
        keys = {(tariff, starts_on): pk for pk, tariff, starts_on, _ in rows}
        return {
            pk: keys.get((tariff, continues), 0)
            for pk, tariff, starts_on, continues in rows
            if continues and continues < starts_on
        }


def waiting_contracts(*, tariff: Tariff | None = None, at_most: int) -> set[int] | None:
    """Return the keys of the contracts that await their comparison, or None if there are more."""
    changed = [pk for pk in changed_tariffs() if tariff is None or pk == tariff.pk]
    keys: set[int] = set()
    for query in (_queue(tariff).values_list("pk", flat=True), *contract_keys_on(changed)):
        keys.update(query.distinct()[: at_most + 1])
    return keys if len(keys) <= at_most else None


def catch_up(*, tariff: Tariff | None = None) -> None:
    """Compare all that waits, or all of one tariff, without relying on a worker."""
    queue_changed_tariffs()
    while _compare_batch(_queue(tariff)):
        pass


def compare_now(contract: Contract) -> None:
    """Make one contract's `due_notices` true, whatever else waits."""
    compare_again([contract.pk])
    _compare_batch(PendingComparison.objects.filter(pk=contract.pk))


def queue_changed_tariffs() -> None:
    """The stamp is stored last, so that a process which dies here leaves it to the next."""
    for tariff, stamp in changed_tariffs().items():
        compare_again(key for query in contract_keys_on([tariff]) for key in query)
        ComparedTariff.objects.update_or_create(tariff_id=tariff, defaults={"stamp": stamp})


def look_after_comparisons(*, now: datetime) -> None:
    """Have the workers compare what has changed. One task too many does no harm."""
    queue_changed_tariffs()
    is_coming = DBTaskResult.objects.ready().filter(task_path=compare_some.module_path).exists()
    if not is_coming and _unclaimed(now).exists():
        compare_some.enqueue()


@task(priority=-5)
def compare_some() -> None:
    """Work on the queue for a few seconds, and hand the rest on."""
    deadline = monotonic() + STEP_SECONDS
    while _compare_batch(_unclaimed(timezone.now())):
        if monotonic() > deadline:
            compare_some.enqueue()
            return


def _queue(tariff: Tariff | None) -> QuerySet[PendingComparison]:
    """A contract that has left a tariff may still be listed under it."""
    if tariff is None:
        return PendingComparison.objects.all()
    listed = DueNotice.objects.filter(version__tariff=tariff)
    own, inherited, due = (
        Exists(rows.filter(contract=OuterRef("pk")))
        for rows in (*contract_keys_on([tariff.pk]), listed)
    )
    return PendingComparison.objects.filter(own | inherited | due)


def _unclaimed(now: datetime) -> QuerySet[PendingComparison]:
    is_free = Q(claimed_at=None) | Q(claimed_at__lt=now - ABANDONED_AFTER)
    return PendingComparison.objects.filter(is_free)


def _compare_batch(queue: QuerySet[PendingComparison]) -> bool:
    """A claim only spreads the work. A result counts unless its contract was queued again since."""
    asked = dict(queue.order_by("pk").values_list("pk", "asked_at")[:BATCH_SIZE])
    if not asked:
        return False
    ours = PendingComparison.objects.filter(pk__in=asked)
    with transaction.atomic():
        free = list(ours.select_for_update(skip_locked=True).values_list("pk", flat=True))
        ours.filter(pk__in=free).update(claimed_at=timezone.now())
    found = Comparer().due_notices(asked)
    with transaction.atomic():
        now_asked = ours.select_for_update(skip_locked=True).values_list("pk", "asked_at")
        settled = {key for key, asked_at in now_asked if asked_at == asked[key]}
        DueNotice.objects.filter(contract__in=settled).delete()
        DueNotice.objects.bulk_create(row for row in found if row.contract_id in settled)
        ours.filter(pk__in=settled).delete()
    return True
