"""What a final or corrected notice says about the calculation that it replaces."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.calculation import Calculation
from pricing.engine.vat import UnitPrice


@dataclass(frozen=True, kw_only=True)
class SettledPrice:
    """One price as it was first calculated, and as it holds."""

    label: str
    unit: str
    replaced: UnitPrice
    right: UnitPrice

    @property
    def difference(self) -> UnitPrice:
        return UnitPrice(self.right.net - self.replaced.net, self.right.gross - self.replaced.gross)


@dataclass(frozen=True, kw_only=True)
class Correction:
    """Why a calculation is replaced, and the difference to settle: per year and per unit."""

    reason: str
    is_final: bool  # it follows provisional prices
    replaced_cost: Decimal
    difference: Decimal | None  # gross; above 0 the customer owes it; None across other quantities
    prices: tuple[SettledPrice, ...]

    @property
    def size(self) -> Decimal:
        return abs(self.difference or Decimal(0))


def correction_of(
    right: Calculation,
    *,
    replaced_cost: Decimal,
    replaced_prices: Mapping[str, UnitPrice | None],
    has_same_quantities: bool,
    reason: str,
    is_final: bool,
) -> Correction:
    """Two yearly costs for different quantities differ by more than there is to settle."""
    pairs = ((line, line.unit_price, replaced_prices.get(line.key)) for line in right.lines)
    return Correction(
        reason=reason,
        is_final=is_final,
        replaced_cost=replaced_cost,
        difference=right.yearly.gross - replaced_cost if has_same_quantities else None,
        prices=tuple(
            SettledPrice(label=line.full_label, unit=line.unit, replaced=replaced, right=price)
            for line, price, replaced in pairs
            if price and replaced and price != replaced
        ),
    )
