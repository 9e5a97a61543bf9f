"""What a nightly job is, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime

from config.models import JobRecord
from pricing.engine.numbers import format_number

Outcome = JobRecord.Outcome


@dataclass(frozen=True)
class JobResult:
    """A job's result is one German sentence, and a line for each thing that needs a look."""

    summary: str
    details: list[str] = field(default_factory=list)
    outcome: Outcome = Outcome.DONE


@dataclass(frozen=True, kw_only=True)
class Job:
    """A job is one piece of nightly work. It must do no harm if it breaks off and starts again."""

    name: str
    title: str
    purpose: str
    work: Callable[[datetime], JobResult]
    is_set_up: Callable[[], object] = lambda: True
    needs: str = ""  # the variable that sets it up


def counted(count: int, one: str, many: str) -> str:
    """Word a count, such as `1 Datei` or `1.200 Dateien`."""
    return f"{format_number(count)} {one if count == 1 else many}"
