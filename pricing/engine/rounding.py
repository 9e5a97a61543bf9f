"""All rounding happens here: exact fractions in, decimals with a definite number of places out."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from math import ceil, floor, prod

Figure = Decimal | Fraction
Exact = Figure | int

MAX_PLACES = 10
SHORT_PLACES = 6


def round_half_up(value: Exact, places: int = 2) -> Decimal:
    """Round commercially: a tie goes away from zero."""
    above, below = value.as_integer_ratio()
    units = (2 * abs(above) * 10**places + below) // (2 * below)
    # Read from text, since Decimal arithmetic would cut at 28 digits.
    return Decimal(f"{'-' if above < 0 < units else ''}{units}E{-places}")


def round_half_even(value: Exact, places: int = 2) -> Decimal:
    """Round a tie to the even digit: 1,785 gives 1,78, and 1,795 gives 1,80."""
    return round_half_up(round(Fraction(value), places), places)


def round_up(value: Exact, places: int = 0) -> Decimal:
    """Round to the next higher number with these places."""
    return round_half_up(Fraction(ceil(Fraction(value) * 10**places), 10**places), places)


def round_down(value: Exact, places: int = 0) -> Decimal:
    """Round to the next lower number with these places."""
    return round_half_up(Fraction(floor(Fraction(value) * 10**places), 10**places), places)


def round_to_step(value: Exact, step: Decimal) -> Decimal:
    """Round to a multiple of `step`, such as 0.01 or 0.05."""
    steps = round_half_up(as_fraction(value) / as_fraction(step), 0)
    return round_half_up(product([steps, step]), places_of(step))


def places_of(value: Decimal) -> int:
    """Return how many places a decimal is written with, trailing zeros included."""
    return max(0, -int(value.as_tuple().exponent))


def as_decimal(value: Exact, *, at_least: int = 0, at_most: int = SHORT_PLACES) -> Decimal:
    """Return the shortest decimal equal to `value`, or the nearest with `at_most` places."""
    below = value.as_integer_ratio()[1]
    for places in range(at_least, at_most):
        if 10**places % below == 0:
            return round_half_up(value, places)
    return round_half_up(value, max(at_least, at_most))


def as_figure(value: Exact, *, at_least: int = 0) -> Figure:
    """Return a decimal where a short one says `value` exactly, and else the fraction itself."""
    is_short = 10 ** max(at_least, SHORT_PLACES) % value.as_integer_ratio()[1] == 0
    return as_decimal(value, at_least=at_least) if is_short else as_fraction(value)


def as_fraction(value: Exact) -> Fraction:
    """Return the value as a fraction. `Fraction(value)` would take the time to copy one."""
    return value if type(value) is Fraction else Fraction(*value.as_integer_ratio())


def percent_change(old: Exact, new: Exact) -> Decimal | None:
    """Return the change in percent, to one place; None if there was nothing to change from."""
    return round_half_up((Fraction(new) / Fraction(old) - 1) * 100, 1) if old else None


def product(factors: Iterable[Exact]) -> Fraction:
    """Multiply decimals, fractions and whole numbers without losing a digit."""
    above, below = zip(*(factor.as_integer_ratio() for factor in factors), strict=True)
    return Fraction(prod(above), prod(below))
