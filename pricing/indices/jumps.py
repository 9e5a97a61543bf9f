"""Telling a slipped decimal comma from a move of the market."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import isqrt

from pricing.engine.numbers import format_number
from pricing.engine.periods import MONTHS_IN, Frequency, Period

# A move is the larger value over the smaller one, less 1: from 100 to 110 and back, it is 1/10.
ALWAYS_USUAL = {
    Frequency.MONTHLY: Fraction(1, 10),
    Frequency.QUARTERLY: Fraction(1, 10),
    Frequency.YEARLY: Fraction(1, 4),
    Frequency.DATED: Fraction(1, 2),
}
NEVER_USUAL = Fraction(3)
TIMES_THE_USUAL = 8
TIMES_WITHOUT_HISTORY = 3
MOVES_OF_A_HISTORY = 8


def find_jumps(
    values: Mapping[Period, Decimal], entered: Collection[Period], *, expected: Decimal | None
) -> dict[Period, str]:
    """Return a warning for each `entered` period whose value lies far from its neighbours'.

    `expected` is the size that values should have where no stored one can tell.
    """
    if not entered:
        return {}
    periods = sorted(values)
    frequency = periods[0].frequency
    # A levy that ends drops to 0. For anything else, 0 is a missing value in disguise.
    zeros = [p for p in entered if not values[p] and frequency is not Frequency.DATED]
    warnings = dict.fromkeys(zeros, "Der Wert ist 0. Fehlt er noch, lassen Sie das Feld leer.")
    periods = [period for period in periods if values[period]]
    limit = _limit([_move(values[a], values[b]) for a, b in pairwise(periods)], frequency)

    def is_jump(one: Period, other: Period) -> bool:
        return _move(values[one], values[other]) > min(limit * _reach(one, other), NEVER_USUAL)

    def warn(period: Period, other: Period) -> None:
        warnings.setdefault(
            period, f"Ungewöhnlich weit entfernt von {format_number(values[other])} ({other})."
        )

    trusted = None
    for earlier, later in pairwise(periods):
        trusted = trusted if earlier in warnings else earlier
        if not is_jump(earlier, later):
            continue
        if later not in entered:
            if earlier in entered:
                warn(earlier, later)
        elif trusted is None or is_jump(trusted, later):  # the way back from a slip is no jump
            warn(later, earlier)
    has_only_new = periods and all(period in entered for period in periods)
    if has_only_new and expected and _move(values[periods[0]], expected) > NEVER_USUAL:
        warnings[periods[0]] = (
            f"Ungewöhnlich weit entfernt vom Basiswert {format_number(expected)}."
        )
    return warnings


def _move(one: Decimal, other: Decimal) -> Fraction:
    return abs(Fraction(one) - Fraction(other)) / Fraction(min(abs(one), abs(other)))


def _limit(moves: list[Fraction], frequency: Frequency) -> Fraction:
    if len(moves) < MOVES_OF_A_HISTORY:
        return TIMES_WITHOUT_HISTORY * ALWAYS_USUAL[frequency]
    upper_quartile = sorted(moves)[len(moves) * 3 // 4]
    return max(ALWAYS_USUAL[frequency], TIMES_THE_USUAL * upper_quartile)


def _reach(one: Period, other: Period) -> int:
    """Across a gap a series may wander further, by the root of the gap's length."""
    if one.frequency is Frequency.DATED:
        return 1
    months = abs((one.start.year - other.start.year) * 12 + one.start.month - other.start.month)
    return isqrt(months // MONTHS_IN[one.frequency])
