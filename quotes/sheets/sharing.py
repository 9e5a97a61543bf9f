"""Working out once what many contracts' determinations have in common."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

Part = TypeVar("Part")


class SharedParts:
    """This keeps the parts of determinations that contracts have in common, through one run.

    Contracts with equal terms share the engine's very objects, so a part is known by their
    identities. It is kept together with them, so that none of those is given out again.
    """

    def __init__(self) -> None:
        self._parts: dict[object, tuple[Any, Sequence[object]]] = {}

    def get(self, kind: object, sources: Sequence[object], make: Callable[[], Part]) -> Part:
        key = (kind, *map(id, sources))
        if key not in self._parts:
            self._parts[key] = (make(), sources)
        return self._parts[key][0]


def first_like(part: Part) -> Part:
    """Return an earlier part that is spelt like this one, and so has been rendered already."""
    return _first_spelt(repr(part), part)  # to `==` alone, 4,8 would be 4,80


@lru_cache(maxsize=4096)
def _first_spelt(_spelling: str, part: Any) -> Any:
    return part
