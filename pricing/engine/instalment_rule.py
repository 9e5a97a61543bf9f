"""How a tariff spreads a yearly cost over instalments."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing.engine.rounding import Exact, product, round_half_up, round_up

CENT = Decimal("0.01")
TOLERATED_GAP = Fraction(1, 10)  # of the yearly cost

_PERIODS = {12: "Monat", 4: "Quartal", 2: "Halbjahr", 1: "Jahr"}


class InstalmentSource(StrEnum):
    """This says what a notice takes the new instalment from."""

    CHANGE = "change"  # the one so far, moved by the percentage of the change
    COST = "cost"  # the yearly cost ÷ the payments


@dataclass(frozen=True, kw_only=True)
class InstalmentRule:
    """The rule says how often customers pay, and how their instalment is arrived at.

    >>> rule = InstalmentRule(per_year=11, step=Decimal(1))
    >>> rule.for_cost(Decimal("3213.00")), rule.rhythm
    (Decimal('293.00'), '11-mal im Jahr')
    """

    per_year: int = 12  # 0: there are no instalments
    step: Decimal = CENT
    source: InstalmentSource = InstalmentSource.CHANGE
    noun: str = "Abschlag"  # what customers read

    @property
    def rounds_up(self) -> bool:
        return self.step != CENT

    @property
    def rhythm(self) -> str:
        """Such as "im Monat" or "11-mal im Jahr"."""
        if period := _PERIODS.get(self.per_year):
            return f"im {period}"
        return f"{self.per_year}-mal im Jahr" if self.per_year else ""

    @property
    def label(self) -> str:
        """Such as "Abschlag im Monat"."""
        return f"{self.noun} {self.rhythm}".strip()

    @property
    def unit(self) -> str:
        """Such as "€/Monat" or "€, 11-mal im Jahr"."""
        period = _PERIODS.get(self.per_year)
        return f"€/{period}" if period else ", ".join(filter(None, ["€", self.rhythm]))

    def rounded(self, amount: Exact) -> Decimal:
        """Round to the cent, and from there up to a multiple of the step."""
        steps = round_up(Fraction(round_half_up(amount)) / Fraction(self.step))
        return round_half_up(product([steps, self.step]))

    def for_cost(self, yearly_gross: Decimal) -> Decimal | None:
        """Return the instalment that covers a yearly cost, unless there are none."""
        return self.rounded(Fraction(yearly_gross) / self.per_year) if self.per_year else None


@dataclass(frozen=True, kw_only=True)
class Coverage:
    """The coverage sets a year's instalments against the cost that is expected."""

    paid: Decimal
    cost: Decimal

    @property
    def gap(self) -> Decimal:
        """Negative where the instalments fall short."""
        return self.paid - self.cost

    @property
    def size(self) -> Decimal:
        return abs(self.gap)

    @property
    def misses(self) -> bool:
        return Fraction(self.size) > TOLERATED_GAP * abs(Fraction(self.cost))
