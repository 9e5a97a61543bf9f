"""Frozen dataclasses as JSON and back, with every digit. A field added later needs a default."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")

_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def freeze(value: object) -> Any:
    """Turn a dataclass into what a JSON field can hold."""
    return _adapter(type(value)).dump_python(value, mode="json")


def thaw(kind: type[T], data: Any) -> T:
    """Turn what `freeze` gave back into a dataclass of this kind."""
    value: T = _adapter(kind).validate_python(data)
    return value
