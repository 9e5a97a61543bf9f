"""What a contract may say beyond its tariff."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.rounding import places_of, round_half_up


@dataclass(frozen=True)
class AgreedPrice:
    """An agreed price is paid for one row from a day. Later rounds move it from there."""

    price: Decimal
    since: date

    def __post_init__(self) -> None:
        # A typed 90 is 90,00, as every other price is shown.
        object.__setattr__(self, "price", round_half_up(self.price, max(2, places_of(self.price))))


@dataclass(frozen=True, kw_only=True)
class OwnTerms:
    """Own terms are what a contract says beyond its tariff, net or gross as its rows are.

    A base price is charged as it stands from `bases_since`, and each later round puts it into the
    formula. That is also the day from which a clause counts that counts from the contract's start.
    """

    bases_since: date | None = None  # None: from the first day of the state that has these terms
    base_prices: Mapping[str, Decimal] = field(default_factory=dict)  # by row key
    base_values: Mapping[str, Decimal] = field(default_factory=dict)  # by `base_value_key`
    agreed_prices: Mapping[str, AgreedPrice] = field(default_factory=dict)  # by row key
    free_lines: tuple[FreeLine, ...] = ()
    discounts: tuple[Discount, ...] = ()
    discounts_end_on: date | None = None  # their last day

    @property
    def percent_discount(self) -> Discount | None:
        return next((discount for discount in self.discounts if discount.is_percent), None)

    @property
    def first_day_without_discounts(self) -> date | None:
        return self.discounts_end_on + timedelta(days=1) if self.discounts_end_on else None

    def discounts_on(self, day: date) -> tuple[Discount, ...]:
        return self.discounts if day <= (self.discounts_end_on or date.max) else ()

    def base_values_for(self, clause: Clause) -> dict[str, Decimal]:
        """Return the contract's own base values under one clause, by symbol."""
        keys = {symbol.name: base_value_key(clause, symbol.name) for symbol in clause.indices}
        return {
            name: self.base_values[key] for name, key in keys.items() if key in self.base_values
        }


NO_OWN_TERMS = OwnTerms()


def base_value_key(clause: Clause, symbol_name: str) -> str:
    """Return the key under which own terms hold a base value, such as `ap.G`."""
    return f"{clause.code}.{symbol_name}"
