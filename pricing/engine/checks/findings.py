"""What the tariff check reports."""

from dataclasses import dataclass
from enum import StrEnum

from pricing.engine.clauses import Clause
from pricing.engine.tariff import Component, Input

Subject = Input | Component | Clause


class Level(StrEnum):
    """The level says whether a finding blocks publishing or only asks for a second look."""

    ERROR = "error"  # blocks publishing
    WARNING = "warning"


@dataclass(frozen=True)
class Finding:
    """A finding is one message of the tariff check, and the part that it is about."""

    level: Level
    message: str
    part: str = ""  # "input", "component" or "clause"; empty for the tariff as a whole
    code: str = ""  # the part's name or code

    @property
    def is_error(self) -> bool:
        return self.level is Level.ERROR


def error(subject: Subject, message: str) -> Finding:
    """Return a finding about a part that blocks publishing."""
    return _about(subject, Level.ERROR, message)


def warning(subject: Subject, message: str) -> Finding:
    """Return a finding about a part that does not block publishing."""
    return _about(subject, Level.WARNING, message)


def _about(subject: Subject, level: Level, message: str) -> Finding:
    if isinstance(subject, Input):
        return Finding(level, f"Eingabe „{subject.label}“: {message}", "input", subject.name)
    if isinstance(subject, Clause):
        return Finding(level, f"Klausel „{subject.label}“: {message}", "clause", subject.code)
    return Finding(level, f"{subject.label}: {message}", "component", subject.code)
