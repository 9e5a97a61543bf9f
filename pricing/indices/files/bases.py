"""A change of base year that a title, a footnote or a remark announces."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from pricing.indices.files.cells import base_years_in, without_base_year
from pricing.indices.files.times import time_in

_FROM = re.compile(r"\b(?:ab|seit|from|since) (?:dem |Berichts\w+ )?(.+)", re.IGNORECASE)
_UNTIL = re.compile(r"\b(?:bis|until|vorher|zuvor|davor)\b", re.IGNORECASE)


@dataclass
class BaseChanges:
    """These are the base years that hold from certain days, and the one that held before."""

    starts: dict[date, int] = field(default_factory=dict)
    earlier: int | None = None

    def read(self, texts: Iterable[str]) -> None:
        """Take note of texts such as `bis 2023: 2015=100, ab Januar 2024: 2021=100`."""
        for text in texts:
            clauses = re.split(r"[;,] |(?<=100)\)? (?=ab |seit )(?=.*100)", text[:500])
            for clause in clauses:
                if len(years := base_years_in(clause)) != 1:
                    continue
                if start := _start_in(without_base_year(clause)):
                    self.starts[start] = years.pop()
                elif _UNTIL.search(clause) or len(base_years_in(text)) > 1:
                    self.earlier = years.pop()

    def base_on(self, day: date, stated: int | None) -> int | None:
        """Return the base of a value whose heading says `stated`. No change leads back in time."""
        passed = [year for start, year in self.starts.items() if start <= day]
        if passed:
            return max([*passed, stated or 0])
        is_too_new = stated is None or stated in self.starts.values()
        return self.earlier if self.starts and self.earlier and is_too_new else stated


def _start_in(clause: str) -> date | None:
    if not (found := _FROM.search(clause)):
        return None
    words = [word.strip(":()") for word in found[1].split()]
    for count in (3, 2, 1):
        if (when := time_in(" ".join(words[:count]).rstrip("."))) and when.year:
            return when.period.start
    return None
