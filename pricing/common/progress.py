"""How long work tells a waiting page how far it has come, without knowing of the page."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")

ITEMS_A_REPORT = 1_000


class Progress(NamedTuple):
    """The step at hand, and how much of it is done. A total of 0 means that it is not known."""

    step: str
    done: int = 0
    total: int = 0


_listener: ContextVar[Callable[[Progress], None] | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Callable[[Progress], None]) -> Iterator[None]:
    """Pass all progress that is reported inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(step: str, done: int = 0, total: int = 0) -> None:
    """Tell the listener, if there is one."""
    if listener := _listener.get():
        listener(Progress(step, done, total))


def tracked(items: Sequence[Item], step: str) -> Iterator[Item]:
    """Yield the items, and report now and then how many are done."""
    for done, item in enumerate(items):
        if done % ITEMS_A_REPORT == 0:
            report_progress(step, done, len(items))
        yield item
