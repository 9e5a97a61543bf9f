"""From a price back to the base price that gives it."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction

from pricing.engine.clauses import Clause
from pricing.engine.formula import FormulaError
from pricing.engine.rounding import Figure, as_figure, places_of
from pricing.engine.working import exact_result

SEARCH_RANGE = 1000  # times the price, to either side
SEARCH_STEPS = 60


def base_price_giving(
    price: Decimal, clause: Clause, *, values: Mapping[str, Figure], bases: Mapping[str, Figure]
) -> Figure | None:
    """Return the unrounded base price at which the formula gives `price`, if there is one."""
    if not clause.builds_on_a_price:
        return None
    if clause.is_chained or not clause.uses(clause.price_symbol):
        return price  # such a formula goes on from the last price, and needs no other
    known = clause.formula_values(values, bases)

    def miss(base_price: Fraction) -> Fraction:
        prices: dict[str, Figure] = {
            clause.previous_price_symbol: price,
            clause.price_symbol: base_price,
        }
        return exact_result(clause, known | prices) - Fraction(price)

    try:
        found = _zero_of(miss, near=Fraction(price))
    except FormulaError:
        return None
    return None if found is None else as_figure(found, at_least=places_of(price))


def _zero_of(miss: Callable[[Fraction], Fraction], *, near: Fraction) -> Fraction | None:
    """Exact, not approximate: formulas are straight lines, which only caps and floors bend.

    The line through two points finds the zero at once unless a bend lies between them, and
    halving the distance soon leaves the bends outside.
    """
    if miss(near) == 0:
        return near
    high = SEARCH_RANGE * max(abs(near), Fraction(1))
    low = -high
    at_low, at_high = miss(low), miss(high)
    if not at_low < 0 < at_high:
        return None
    for _ in range(SEARCH_STEPS):
        crossing = low - at_low * (high - low) / (at_high - at_low)
        if miss(crossing) == 0:
            return crossing
        middle = (low + high) / 2
        if (at_middle := miss(middle)) < 0:
            low, at_low = middle, at_middle
        else:
            high, at_high = middle, at_middle
    return None
