"""How a waiver on the general price reaches a contract's own."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.adjustment import RowChange
from pricing.engine.rounding import round_to_step


def waived_alike(own: RowChange, general: RowChange | None, step: Decimal) -> RowChange:
    """Lower an own price in the proportion in which a waiver lowers the general one.

    It does not fall below the old own price moved by the general price's percentage, or freezing
    prices for a second year would cut it. Nor does it rise above what its formula gives.
    """
    if general is None or general.waiver is None:
        return own
    charged = Fraction(general.new_price)
    lowered = Fraction(own.due_price) * charged / Fraction(general.due_price)
    if own.old_price is not None and general.old_price:
        lowered = max(lowered, Fraction(own.old_price) * charged / Fraction(general.old_price))
    # A frozen or a general price may have more places than the clause rounds to.
    exact_prices = (price for price in (own.old_price, general.new_price) if price == lowered)
    price = next(exact_prices, None) or round_to_step(lowered, step)
    if not 0 <= price < own.due_price:
        return own
    return own.waived(replace(general.waiver, price=price))
