"""Years that are written once, while the months run on past December."""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from pricing.engine.errors import Refusal
from pricing.indices.files.times import When

HALF_A_YEAR = 6


class YearedLine(NamedTuple):
    """This is a row or a column, with the last year that was written before or in it."""

    when: When
    states_year: bool
    series: Hashable
    place: str


def with_running_years(steps: list[YearedLine]) -> list[When]:
    """Return the time of each step, with the year moved on at every turn of the year."""
    forward, backward = _directions(steps)
    direction = -1 if backward > forward else 1
    latest: dict[Hashable, When] = {}  # since the year was last written
    whens: list[When] = []
    opening = When()
    for at, step in enumerate(steps):
        when = step.when
        if step.states_year or not latest:
            if forward > 1 and at and steps[at - 1].series == step.series:
                _check_turn(whens[-1], step)
            latest, opening = {}, when
        elif when.is_within_year:
            starts_anew = step.series not in latest and when.first_month == opening.first_month
            before = when if starts_anew else latest.get(step.series, whens[-1])
            when = _following(before, step, direction)
        if when.is_within_year or step.states_year:
            latest[step.series] = when
        whens.append(when)
    return whens


def _directions(steps: list[YearedLine]) -> tuple[int, int]:
    """How many steps within a series go forward in time, and how many go back."""
    last: dict[Hashable, When] = {}
    moves: Counter[bool] = Counter()
    for step in steps:
        if not step.when.is_within_year:
            continue
        before, last[step.series] = last.get(step.series, step.when), step.when
        months = (step.when.first_month - before.first_month) % 12
        if months == HALF_A_YEAR and before.year != step.when.year:
            moves[step.when.year > before.year] += 2
        elif 0 < months < HALF_A_YEAR:
            moves[True] += 1
        elif months > HALF_A_YEAR and step.when.first_month < before.first_month:
            moves[False] += 1  # December after January does not count: it may end the same year
    return moves[True], moves[False]


def _following(before: When, step: YearedLine, direction: int) -> When:
    when = step.when
    if not before.is_within_year or bool(before.month) != bool(when.month):
        return when._replace(year=before.year)
    months = (when.first_month - before.first_month) * direction
    if months >= 0:
        return when._replace(year=before.year)
    if not when.year or months % 12 > HALF_A_YEAR:
        raise Refusal(
            f"{step.place}: Es ist unklar, ob hier ein neues Jahr beginnt. "
            "Bitte das Jahr zu jedem Zeitraum schreiben."
        )
    return when._replace(year=before.year + direction)


def _check_turn(before: When, step: YearedLine) -> None:
    when = step.when
    if when.year and (before.year, before.month, when.month) == (when.year, 12, 1):
        raise Refusal(
            f"{step.place}: Auf Dezember {when.year} folgt Januar {when.year}. Bitte das Jahr "
            "prüfen, oder die Tabelle nach der Zeit sortieren."
        )
