"""The numbers of customers and contracts: giving new ones, and finding those that are taken."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, count
from typing import Any

from django.db import transaction
from django.db.models.functions import Length
from django.utils import timezone

from customers.models import NumberRange, RetiredNumber
from customers.models.numbers import HIGHEST_COUNT, USUAL_START
from pricing.common.batches import batches
from pricing.engine.errors import Refusal, quoted
from pricing.models.suppliers import NUMBER_PLACEHOLDER, spell_number

CUSTOMER_PREFIX = "K"
CONTRACT_PREFIX = "V"
USUAL_PATTERN = "{Kürzel}-{N}"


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
    free = _free_numbers(numbers, type(waiting[0]), brought=brought)
    for record in waiting:
        numbers.last, record.number = next(free)
    if numbers.last > HIGHEST_COUNT:
        raise Refusal("Die laufende Nummer ist zu hoch. Bitte ändern Sie das Muster der Nummern.")
    numbers.year = timezone.localdate().year
    numbers.save()


def next_number(numbers: NumberRange, *, model: Any) -> str:
    """Return the number that the next record would get, without taking it."""
    return next(_free_numbers(numbers, model, brought=set()))[1]


@transaction.atomic
def set_pattern(*, prefix: str, pattern: str, at_least: int | None = None) -> None:
    """Say what new numbers look like. `at_least` is the lowest count that is still free."""
    numbers = lock_numbers(prefix)
    if pattern != numbers.pattern:
        numbers.pattern, numbers.last = pattern, 0 if pattern else USUAL_START
    if at_least:
        numbers.last, numbers.year = at_least - 1, timezone.localdate().year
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


def other_spellings(numbers: Iterable[str], *, model: Any, prefix: str) -> dict[str, list[str]]:
    """For each number that is not taken, return the taken ones that differ only in leading zeros.

    A spreadsheet makes 706 of 00706, and a billing system 00706 of 706. Retired numbers count as
    taken, so that no list brings an erased customer back.
    """
    plain = {number for number in numbers if number.isdecimal()}
    tables = [model.objects.order_by(), RetiredNumber.objects.filter(prefix=prefix)]

    def taken_among(wanted: set[str]) -> set[str]:
        found = (rows.filter(number__in=batch) for rows in tables for batch in batches(wanted))
        return {number for rows in found for number in rows.values_list("number", flat=True)}

    if not (free := plain - taken_among(plain)):
        return {}
    padded = (rows.filter(number__startswith="0") for rows in tables)
    widths = {1}.union(
        *(rows.values_list(Length("number"), flat=True).distinct() for rows in padded)
    )
    spellings = {number: {number.lstrip("0").zfill(width) for width in widths} for number in free}
    taken = taken_among(set().union(*spellings.values()) - free)
    return {number: sorted(each & taken) for number, each in spellings.items() if each & taken}


def ambiguous(number: str, spellings: Iterable[str]) -> Refusal:
    """Return the refusal to raise for a number that has several `other_spellings`."""
    return Refusal(
        f"{quoted(number)} kann {' oder '.join(map(quoted, spellings))} sein. "
        "Bitte die Nummer mit ihren führenden Nullen angeben."
    )


def _free_numbers(
    numbers: NumberRange, model: Any, *, brought: set[str]
) -> Iterator[tuple[int, str]]:
    """Count upward, passing over numbers that are stored, retired or brought along."""
    today, prefix, pattern = timezone.localdate(), numbers.prefix, numbers.pattern
    last = 0 if "{JJ" in pattern and numbers.year != today.year else numbers.last
    if pattern:
        last = max(last, _highest_count(numbers, model, brought=brought, on=today))
    for batch in batches(count(last + 1)):
        candidates = {
            spell_number(pattern or USUAL_PATTERN, prefix=prefix, count=each, on=today): each
            for each in batch
        }
        stored = model.objects.order_by().filter(number__in=candidates)
        taken = set(stored.values_list("number", flat=True))
        taken.update(retired_numbers(candidates, prefix=prefix))
        for number, each in candidates.items():
            if number not in taken and number not in brought:
                yield each, number


def _highest_count(numbers: NumberRange, model: Any, *, brought: set[str], on: date) -> int:
    """A gap below it is not filled: its number may be a former customer's in the billing system."""
    shape = ""
    for position, part in enumerate(NUMBER_PLACEHOLDER.split(numbers.pattern)):
        if position % 2 == 0:
            shape += re.escape(part)
        elif part.startswith("N"):
            shape += "([0-9]{1,9})"
        elif part == "MM":
            shape += "[0-9]{2}"
        else:
            shape += spell_number(f"{{{part}}}", prefix=numbers.prefix, count=0, on=on)
    tables = [model.objects.order_by(), RetiredNumber.objects.filter(prefix=numbers.prefix)]
    taken = chain(brought, *(rows.values_list("number", flat=True) for rows in tables))
    fitting = filter(None, map(re.compile(shape).fullmatch, taken))
    return max((int(found[1]) for found in fitting), default=0)
