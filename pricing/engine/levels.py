"""A tariff's prices on one day (Preisstand), and the price list that follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.indices import IndexValues
from pricing.engine.rounding import Figure, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Component, Tariff, full_label
from pricing.engine.units import DAYS_A_YEAR, Time, read_price_unit
from pricing.engine.vat import Basis, Percent, UnitPrice, VatClass, unit_price


@dataclass(frozen=True)
class RowPrice:
    """This is a row's price from a day on, net or gross as its component states it."""

    price: Decimal
    since: date
    index_values: Mapping[str, Figure] = field(default_factory=dict)  # the values behind it
    vat_day: date | None = None  # whose VAT a gross price holds, if not the version's first day's
    is_agreed: bool = False
    is_provisional: bool = field(default=False, compare=False)
    unrounded: Fraction | None = field(default=None, compare=False)  # what the formula gave
    recorded_on: date | None = None  # set where the values behind it are a record's

    @property
    def behind(self) -> IndexValues:
        return IndexValues(self.since, self.index_values, self.recorded_on)

    @property
    def is_adjusted(self) -> bool:
        """Whether a round has set it, calculated or recorded."""
        return bool(self.index_values or self.recorded_on)


Prices = Mapping[str, RowPrice]  # by row key; rows without a price are absent


def starting_prices(tariff: Tariff) -> dict[str, RowPrice]:
    """Return the prices that a version names itself, by row key."""
    return {
        component.row_key(position): RowPrice(row.price, tariff.starts_on)
        for component in tariff.components
        for position, row in enumerate(component.rows)
        if row.pricing is Pricing.FIXED and row.price is not None
    }


@dataclass(frozen=True, kw_only=True)
class ListedPrice:
    """This is one row of the price list, with its price of the day if it has one."""

    key: str
    component: Component
    detail: str
    unit: str
    is_lump_sum: bool
    pricing: Pricing
    price: UnitPrice | None
    vat_percent: Percent

    @property
    def label(self) -> str:
        return full_label(self.component.label, self.detail)

    @property
    def monthly(self) -> UnitPrice | None:
        """The monthly rate, where the component asks for it to be shown."""
        return self.price_a_month if self.component.shows_monthly else None

    @property
    def price_a_month(self) -> UnitPrice | None:
        if self.price is None or self.months == 1:
            return self.price
        net, gross = (Fraction(side) / self.months for side in (self.price.net, self.price.gross))
        return UnitPrice(round_half_up(net), round_half_up(gross))

    @property
    def months(self) -> Fraction:
        """How many months the price pays for."""
        if read_price_unit(self.unit).time is Time.DAY:
            return Fraction(12, DAYS_A_YEAR)
        return Fraction(1 if self.component.billing is Billing.MONTHLY else 12)


@dataclass(frozen=True, kw_only=True)
class PriceLevel:
    """A level holds the prices and the VAT rates of one day."""

    tariff: Tariff
    on: date
    prices: Prices
    vat_classes: Mapping[str, VatClass]

    @property
    def components(self) -> list[Component]:
        return [component for component in self.tariff.components if component.applies_on(self.on)]

    def vat_percent(self, component: Component) -> Percent:
        return self.vat_classes[component.vat_class].percent_on(self.on)

    def unit_price(
        self, component: Component, price: Decimal, vat_day: date | None = None
    ) -> UnitPrice:
        """Return both sides of a stated price, at this day's VAT."""
        percent, stated = self.vat_percent(component), component.stated
        contained = self.vat_contained(component, vat_day)
        if contained != percent:
            price, stated = unit_price(price, Basis.GROSS, contained).net, Basis.NET
        return unit_price(price, stated, percent, self.tariff.gross_rounding)

    def vat_contained(self, component: Component, vat_day: date | None = None) -> Percent:
        """Return the rate that a stated price goes with: today's, unless gross follows the VAT."""
        follows = component.stated is Basis.GROSS and self.tariff.gross_follows_vat
        day = (vat_day or self.tariff.starts_on) if follows else self.on
        return self.vat_classes[component.vat_class].percent_on(day)

    def listed(self, component: Component, position: int) -> ListedPrice:
        """Return one row with its price of this day, net and gross, if it has one."""
        key, row = component.row_key(position), component.rows[position]
        stated = self.prices.get(key)
        if stated:
            pricing = Pricing.FIXED
        elif row.pricing is Pricing.AT_COST:
            pricing = Pricing.AT_COST
        else:
            pricing = Pricing.ON_REQUEST
        return ListedPrice(
            key=key,
            component=component,
            detail=self.tariff.row_label(component, position),
            unit=component.unit_of(row),
            is_lump_sum=row.lump_sum,
            pricing=pricing,
            price=self.unit_price(component, stated.price, stated.vat_day) if stated else None,
            vat_percent=self.vat_percent(component),
        )

    def price_list(self) -> list[ListedPrice]:
        """Return every row in force, with or without a price, in the order of the sheet."""
        return [
            self.listed(c, position) for c in self.components for position in range(len(c.rows))
        ]
