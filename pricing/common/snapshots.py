"""Frozen dataclasses as JSON and back, with every digit.

What is frozen is a storage format: a field added later needs a default, and none is renamed or
removed. `tests/releases/test_stored_shapes.py` holds each shape against its released ones.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from pricing.engine.errors import Refusal, quoted

T = TypeVar("T")

_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


class UnreadableSnapshot(Refusal):
    """Stored data has a key or a value that this release does not know."""


def freeze(value: object, *, without_defaults: bool = False) -> Any:
    """Turn a dataclass into what a JSON field can hold."""
    return _adapter(type(value)).dump_python(value, mode="json", exclude_defaults=without_defaults)


def thaw(kind: type[T], data: Any) -> T:
    """Turn what `freeze` gave back into a dataclass of this kind.

    An unknown key is refused: passing over it could silently give another amount.
    """
    try:
        value: T = _adapter(kind).validate_python(data, extra="forbid")
    except ValidationError as error:
        place = ".".join(map(str, (kind.__name__, *error.errors()[0]["loc"])))
        raise UnreadableSnapshot(
            f"Ein gespeichertes Ergebnis lässt sich an der Stelle {quoted(place)} nicht lesen. Es "
            "ist beschädigt oder stammt aus einer neueren Version von Tarifwerk."
        ) from error
    return value
