"""Long lists in pieces that a database takes."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

Item = TypeVar("Item")

BATCH_SIZE = 500


def batches(items: Iterable[Item], size: int = BATCH_SIZE) -> Iterator[list[Item]]:
    """Yield the items in lists that are short enough for one `IN (…)`."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
