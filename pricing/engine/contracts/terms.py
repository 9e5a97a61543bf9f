"""What a contract may say beyond its tariff. Each term carries its own day, and its own unit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import TypeVar

from pricing.engine.clauses import Clause, Symbol
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.records import value_key
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tariff import RowPlace


@dataclass(frozen=True)
class AgreedPrice:
    """An agreed price is paid for one row from a day. Later rounds move it from there."""

    price: Decimal
    since: date
    unit: str = field(default="", compare=False)  # as `unit_of_own_price` spells it
    # A later day for which an offer has quoted it. No round up to that day moves it.
    priced_on: date | None = None
    # Set where a move has made it: the key of the row that was left. It is then what that row
    # would have cost on the day, and `price` is only the figure known at the time.
    carried_from: str = ""

    def __post_init__(self) -> None:
        # A typed 90 is 90,00, as every other price is shown.
        object.__setattr__(self, "price", round_half_up(self.price, max(2, places_of(self.price))))

    @property
    def figure(self) -> Decimal:
        return self.price


@dataclass(frozen=True)
class BasePrice:
    """A base price is charged as it stands from a day. Later rounds put it into the formula."""

    price: Decimal
    since: date
    unit: str = field(default="", compare=False)

    @property
    def figure(self) -> Decimal:
        return self.price


@dataclass(frozen=True)
class BaseValue:
    """A base value replaces its clause's from the first round after its day."""

    value: Decimal
    since: date
    base_year: int | None = field(default=None, compare=False)  # that of its day, when it was given

    @property
    def figure(self) -> Decimal:
        return self.value

    def scale_day(self, symbol: Symbol) -> date:
        """Return a day on which the symbol has this value's base year, to convert it from there."""
        changes = sorted((takeover.starts_on for takeover in symbol.takeovers), reverse=True)
        for day in (self.since, *changes, date.min):
            if self.base_year in (None, symbol.edition_on(day)[1]):
                return day
        raise Refusal(
            f"Der eigene Basiswert {symbol.name}₀ hat das Basisjahr {self.base_year}, dem die "
            "Klausel nicht folgt. Bitte geben Sie ihn neu an."
        )


OwnTerm = AgreedPrice | BasePrice | BaseValue
Term = TypeVar("Term", AgreedPrice, BasePrice, BaseValue)


@dataclass(frozen=True, kw_only=True)
class OwnTerms:
    """Own terms are what a contract says beyond its tariff, net or gross as its rows are."""

    base_prices: Mapping[str, BasePrice] = field(default_factory=dict)  # by row key
    base_values: Mapping[str, BaseValue] = field(default_factory=dict)  # by `value_key`
    agreed_prices: Mapping[str, AgreedPrice] = field(default_factory=dict)  # by row key
    free_lines: tuple[FreeLine, ...] = ()
    discounts: tuple[Discount, ...] = ()

    @property
    def bases(self) -> list[BasePrice | BaseValue]:
        return [*self.base_prices.values(), *self.base_values.values()]

    @property
    def figures(self) -> list[OwnTerm]:
        return [*self.agreed_prices.values(), *self.bases]

    @property
    def prices_alone(self) -> "OwnTerms":
        """These terms without discounts and free lines, which belong to no version."""
        return replace(self, free_lines=(), discounts=())

    @property
    def extras_alone(self) -> "OwnTerms":
        return OwnTerms(free_lines=self.free_lines, discounts=self.discounts)

    @property
    def percent_discount(self) -> Discount | None:
        return next((discount for discount in self.discounts if discount.is_percent), None)

    def discounts_on(self, day: date) -> tuple[Discount, ...]:
        return tuple(each for each in self.discounts if day <= (each.ends_on or date.max))

    def base_values_for(self, clause: Clause) -> dict[str, BaseValue]:
        """Return the contract's own base values under one clause, by symbol."""
        keys = {symbol.name: value_key(clause, symbol.name) for symbol in clause.indices}
        return {
            name: self.base_values[key] for name, key in keys.items() if key in self.base_values
        }

    def laid_over(self, carried: "OwnTerms") -> "OwnTerms":
        """Return these terms, with the `carried` prices and bases for all that they leave open."""
        own_rows = {*self.agreed_prices, *self.base_prices}
        agreed = {key: term for key, term in carried.agreed_prices.items() if key not in own_rows}
        bases = {key: term for key, term in carried.base_prices.items() if key not in own_rows}
        return replace(
            self,
            agreed_prices={**agreed, **self.agreed_prices},
            base_prices={**bases, **self.base_prices},
            base_values={**carried.base_values, **self.base_values},
        )


NO_OWN_TERMS = OwnTerms()


def unit_of_own_price(place: RowPlace) -> str:
    """Return what a row's own price counts in, such as "€/MWh netto"."""
    return f"{place.unit} {place.component.stated.label}"
