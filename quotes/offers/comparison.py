"""What heating with oil or gas costs so far, against what the offer costs."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.engine.cost_comparison import FUELS, Fuel
from pricing.engine.rounding import round_half_up


@dataclass(frozen=True, kw_only=True)
class OldHeating:
    """The old heating is what a household has burnt and paid in a year so far."""

    fuel_code: str
    use: Decimal  # a year
    efficiency_percent: Decimal
    fuel_price: Decimal  # gross
    upkeep: Decimal = Decimal("0.00")  # gross, a year

    @property
    def fuel(self) -> Fuel:
        return FUELS[self.fuel_code]

    @property
    def demand_kwh(self) -> Decimal:
        burnt = Fraction(self.use) * self.fuel.kwh_per_unit
        return round_half_up(burnt * Fraction(self.efficiency_percent) / 100, 0)

    @property
    def demand_mwh(self) -> Fraction:
        return Fraction(self.demand_kwh) / 1000

    @property
    def euros_per_unit(self) -> Fraction:
        return Fraction(self.fuel_price) * self.fuel.euros_per_price_unit

    @property
    def fuel_cost(self) -> Decimal:
        return round_half_up(Fraction(self.use) * self.euros_per_unit)

    @property
    def yearly(self) -> Decimal:
        return self.fuel_cost + self.upkeep


@dataclass(frozen=True, kw_only=True)
class HeatingComparison:
    """This sets a household's old heating against the offer. All amounts are gross."""

    old: OldHeating
    switching: Decimal
    yearly: Decimal
    offered_kwh: Decimal | None  # the consumption that `yearly` rests on

    @property
    def is_like_for_like(self) -> bool:
        return self.offered_kwh in (None, self.old.demand_kwh)

    @property
    def saves(self) -> bool:
        return self.yearly < self.old.yearly

    @property
    def difference(self) -> Decimal:
        return abs(self.old.yearly - self.yearly)

    @property
    def fuel_equivalent(self) -> Decimal:
        """How much of the old fuel the new yearly cost would buy."""
        return round_half_up(Fraction(self.yearly) / self.old.euros_per_unit, 0)

    @property
    def bars(self) -> list[tuple[str, Decimal, int]]:
        """Label, yearly cost, and the bar's length in per cent."""
        costs = {f"bisher mit {self.old.fuel.label}": self.old.yearly, "mit uns": self.yearly}
        longest = Fraction(max(costs.values())) or 1
        return [(label, cost, int(100 * Fraction(cost) / longest)) for label, cost in costs.items()]
