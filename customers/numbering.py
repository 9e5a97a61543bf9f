"""Numbers for customers and contracts that bring none from the billing system."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from customers.models import NumberRange
from pricing.common.batches import batches

CUSTOMER_PREFIX = "K"
CONTRACT_PREFIX = "V"


def lock_numbers(prefix: str) -> NumberRange:
    """Return the range of a prefix, locked until the transaction ends."""
    return NumberRange.objects.select_for_update().get_or_create(prefix=prefix)[0]


def give_numbers(records: Sequence[Any], *, prefix: str) -> None:
    """Number those of the unsaved records that have no number. Call it inside a transaction."""
    waiting = [record for record in records if not record.number]
    if not waiting:
        return
    numbers = lock_numbers(prefix)
    brought = {record.number for record in records}
    free_counts = _free_counts(type(waiting[0]), prefix, after=numbers.last, brought=brought)
    for record in waiting:
        numbers.last = next(free_counts)
        record.number = f"{prefix}-{numbers.last}"
    numbers.save()


def _free_counts(model: Any, prefix: str, *, after: int, brought: set[str]) -> Iterator[int]:
    """Count upward, passing over numbers that are stored or that came from the billing system."""
    for batch in batches(count(after + 1)):
        candidates = {f"{prefix}-{each}": each for each in batch}
        stored = model.objects.order_by().filter(number__in=candidates)
        taken = set(stored.values_list("number", flat=True))
        for number, each in candidates.items():
            if number not in taken and number not in brought:
                yield each
