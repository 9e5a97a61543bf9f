"""Marking changes as told by other means than a notice of ours."""

from dataclasses import replace

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from customers.contracts.told.backlog import letters_of
from customers.contracts.told.record import entry_for, lock_unless_told_since, record_told
from customers.models import DueNotice
from pricing.common.batches import batches
from pricing.engine.contracts.told import ToldBy


def mark_told(*, due: QuerySet[DueNotice], by: User | None) -> int:
    """Record these as told, and return how many were. No instalment moves.

    One that cannot be priced stays due, since there is nothing that anyone could have been told.
    """
    marked = 0
    for keys in batches(sorted(set(due.values_list("contract", flat=True)))):
        entries = [
            entry_for(contract, replace(letter.truth, by=ToldBy.OUTSIDE), by=by)
            for contract, letter in letters_of(due.filter(contract__in=keys))
            if not letter.fault
        ]
        with transaction.atomic():
            untouched = lock_unless_told_since(entry.contract for entry in entries)
            entries = [entry for entry in entries if entry.contract_id in untouched]
            record_told(entries)
        marked += len(entries)
    return marked
