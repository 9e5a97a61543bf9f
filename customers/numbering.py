"""Numbers for customers and contracts that bring none from the billing system."""

from collections.abc import Sequence
from typing import Any

from customers.models import NumberRange
from pricing.common.batches import BATCH_SIZE

CUSTOMER_PREFIX = "K"
CONTRACT_PREFIX = "V"


def lock_numbers(prefix: str) -> NumberRange:
    return NumberRange.objects.select_for_update().get_or_create(prefix=prefix)[0]


def give_numbers(records: Sequence[Any], *, prefix: str) -> None:
    """Number those of the unsaved records that have no number. Call it inside a transaction."""
    waiting = [record for record in reversed(records) if not record.number]
    if not waiting:
        return
    stored = type(waiting[0]).objects.order_by()
    brought = {record.number for record in records}
    numbers = lock_numbers(prefix)
    while waiting:
        candidates = [f"{prefix}-{numbers.last + step}" for step in range(1, BATCH_SIZE + 1)]
        taken = set(stored.filter(number__in=candidates).values_list("number", flat=True))
        for candidate in candidates:
            if not waiting:
                break
            numbers.last += 1
            if candidate not in taken and candidate not in brought:
                waiting.pop().number = candidate
    numbers.save()
