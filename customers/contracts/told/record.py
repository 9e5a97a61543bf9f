"""Adding to the record of what customers have been told."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from customers.models import ChosenInstalment, Contract, DueNotice, PendingComparison, ToldEntry
from pricing.common.batches import BATCH_SIZE, batches
from pricing.common.snapshots import freeze
from pricing.engine.contracts.told import Told


def entry_for(
    contract: Contract,
    told: Told,
    *,
    by: User | None = None,
    printed_gross: Decimal | None = None,
    is_documented: bool = False,
) -> ToldEntry:
    """Return the engine's entry as a row that is not yet saved."""
    return ToldEntry(
        contract=contract,
        starts_on=told.on,
        by=told.by,
        version_id=told.version.key,
        prices=freeze(told.prices, without_defaults=True),
        inputs=dict(told.inputs),
        printed_gross=printed_gross,
        is_provisional=told.is_provisional,
        is_documented=is_documented,
        made_by=by,
    )


@transaction.atomic
def record_told(entries: Sequence[ToldEntry]) -> None:
    """Store entries. Their days are no longer due, and the instalments chosen for them go."""
    ToldEntry.objects.bulk_create(entries, batch_size=BATCH_SIZE)
    compare_again(entry.contract_id for entry in entries)
    by_day: dict[date, list[int]] = {}
    for entry in entries:
        by_day.setdefault(entry.starts_on, []).append(entry.contract_id)
    keys = [entry.contract_id for entry in entries]
    for table, on in ((DueNotice.objects, "effective_on"), (ChosenInstalment.objects, "starts_on")):
        for day in set(table.filter(contract__in=keys).values_list(on, flat=True)) & set(by_day):
            table.filter(contract__in=by_day[day], **{on: day}).delete()


def lock_unless_told_since(contracts: Iterable[Contract]) -> set[int]:
    """Lock contracts, and return the keys of those whose record is still the one that they hold.

    What was worked out from an older record may have been told by someone else in the meantime.
    """
    seen = {c.pk: max((e.pk for e in c.told_entries.all()), default=None) for c in contracts}
    stored = Contract.objects.filter(pk__in=seen).order_by("pk")
    list(stored.select_for_update(no_key=True).values("pk"))
    newest = stored.annotate(newest=Max("told_entries")).values_list("pk", "newest")
    return {pk for pk, entry in newest if entry == seen[pk]}


def compare_again(contract_keys: Iterable[int]) -> None:
    """Note that something has changed which may make a letter due, or needless."""
    now = timezone.now()
    for batch in batches(sorted(set(contract_keys))):
        PendingComparison.objects.bulk_create(
            [PendingComparison(contract_key=key, asked_at=now) for key in batch],
            update_conflicts=True,
            unique_fields=["contract_key"],
            update_fields=["asked_at", "claimed_at"],
        )
