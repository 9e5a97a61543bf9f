"""The preview's question for each of a file's series: which of ours is it?"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal
from pricing.engine.periods import Period
from pricing.indices.files import FoundSeries
from pricing.indices.matching import (
    Match,
    has_base_year,
    new_series_for,
    read_base_year,
    suggest_series,
)
from pricing.indices.values import ValueReview, review_values
from pricing.models import IndexSeries
from pricing.models.indices import FREQUENCIES

NEW = "neu"


@dataclass
class Choice:
    """A choice is one of the file's series, with what the user has said about it."""

    at: int
    found: FoundSeries
    chosen: str = ""  # the pk of our series, or NEW
    base: str = ""
    match: Match | None = None
    review: ValueReview | None = None
    error: str = ""

    @property
    def description(self) -> str:
        found = self.found
        first, last = (Period.from_key(pick(found.values)) for pick in (min, max))
        span = f"{first} bis {last}" if first != last else str(first)
        parts = [found.base or found.unit, FREQUENCIES[found.frequency], span]
        return " · ".join(filter(None, [*parts, f"zuletzt {found.values[last.key]}"]))

    @property
    def asks_for_base(self) -> bool:
        """An index's base year can be set whether or not the file names one."""
        if self.match is None or self.found.base_year:
            return self.match is not None
        return not self.found.unit and has_base_year(self.match.series)

    def has_words(self, words: list[str]) -> bool:
        return all(word in plain(self.found.name) for word in words)


def given_choices(found: list[FoundSeries], data: Mapping[str, Any]) -> list[Choice]:
    """Return the choices that the preview's form has sent."""
    return [
        Choice(at, item, data.get(f"series-{at}", ""), data.get(f"base-{at}", ""))
        for at, item in enumerate(found)
    ]


def suggested_choices(found: list[FoundSeries], *, only: IndexSeries | None) -> list[Choice]:
    """Propose a series for each. Values from one series' page go into `only` that one."""
    suggested = suggest_series(found)
    if only:
        suggested = {at: series for at, series in suggested.items() if series == only}
        suggested = {0: only} if len(found) == 1 else suggested
    return [
        Choice(at, item, str(suggested[at].pk) if at in suggested else "")
        for at, item in enumerate(found)
    ]


def matched(choices: list[Choice], ours: list[IndexSeries], *, may_add: bool) -> list[Choice]:
    """Return the choices that name a series, each with its match, and its error if it has one."""
    by_pk, taken = {str(series.pk): series for series in ours}, {series.code for series in ours}
    for choice in choices:
        is_new = choice.chosen == NEW and may_add
        series = new_series_for(choice.found, taken=taken) if is_new else by_pk.get(choice.chosen)
        if series is None:
            continue
        choice.match = Match(choice.found, series)
        try:
            if choice.asks_for_base and choice.base:
                unbased = replace(choice.found, base_year=None)
                choice.match = Match(unbased, series, read_base_year(choice.base))
            choice.review = review_values(choice.match.entries)
        except Refusal as refusal:
            choice.error = str(refusal)
    return [choice for choice in choices if choice.match]
