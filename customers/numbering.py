"""Numbers for customers and contracts that bring none from the billing system."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import Any

from customers.models import NumberRange, RetiredNumber
from pricing.common.batches import batches
from pricing.engine.errors import Refusal, quoted

CUSTOMER_PREFIX = "K"
CONTRACT_PREFIX = "V"


def lock_numbers(prefix: str) -> NumberRange:
    """Return the range of a prefix, locked until the transaction ends."""
    return NumberRange.objects.select_for_update().get_or_create(prefix=prefix)[0]


def give_numbers(records: Sequence[Any], *, prefix: str) -> None:
    """Number those of the unsaved records that have no number. Call it inside a transaction."""
    check_not_retired((record.number for record in records), prefix=prefix)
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


def retired_numbers(numbers: Iterable[str], *, prefix: str) -> dict[str, RetiredNumber]:
    """Return those of the numbers that belonged to a merged or an erased record."""
    retired = RetiredNumber.objects.filter(prefix=prefix).select_related("merged_into")
    return {
        each.number: each
        for batch in batches(filter(None, numbers))
        for each in retired.filter(number__in=batch)
    }


def check_not_retired(numbers: Iterable[str], *, prefix: str) -> None:
    """Refuse a number that must not be given again, and say what became of its record."""
    for number, retired in retired_numbers(numbers, prefix=prefix).items():
        if heir := retired.merged_into:
            raise Refusal(f"Der Kunde {quoted(number)} ist im Kunden {heir.number} aufgegangen.")
        raise Refusal(
            f"Die Daten zur Nummer {quoted(number)} wurden gelöscht. Sie wird nicht neu vergeben."
        )


def _free_counts(model: Any, prefix: str, *, after: int, brought: set[str]) -> Iterator[int]:
    """Count upward, passing over numbers that are stored, retired or brought along."""
    for batch in batches(count(after + 1)):
        candidates = {f"{prefix}-{each}": each for each in batch}
        stored = model.objects.order_by().filter(number__in=candidates)
        taken = set(stored.values_list("number", flat=True))
        taken.update(retired_numbers(candidates, prefix=prefix))
        for number, each in candidates.items():
            if number not in taken and number not in brought:
                yield each
