"""A tariff's prices on one day (Preisstand), and the price list that follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from pricing.engine.rounding import Figure
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Component, Tariff
from pricing.engine.vat import Basis, Percent, UnitPrice, VatClass, per_month, unit_price


@dataclass(frozen=True)
class RowPrice:
    """A row's price as its component states it, net or gross."""

    price: Decimal
    since: date
    index_values: Mapping[str, Figure] = field(default_factory=dict)  # the values behind it
    vat_day: date | None = None  # whose VAT a gross price holds, if not the version's first day's
    is_agreed: bool = False


Prices = Mapping[str, RowPrice]  # by row key; rows without a price are absent


def starting_prices(tariff: Tariff) -> dict[str, RowPrice]:
    return {
        component.row_key(position): RowPrice(row.price, tariff.starts_on)
        for component in tariff.components
        for position, row in enumerate(component.rows)
        if row.pricing is Pricing.FIXED and row.price is not None
    }


@dataclass(frozen=True, kw_only=True)
class ListedPrice:
    key: str
    component: Component
    detail: str
    pricing: Pricing
    price: UnitPrice | None
    vat_percent: Percent

    @property
    def label(self) -> str:
        return full_label(self.component.label, self.detail)

    @property
    def monthly(self) -> UnitPrice | None:
        if self.price is None or not self.component.shows_monthly:
            return None
        return UnitPrice(per_month(self.price.net), per_month(self.price.gross))


def full_label(label: str, detail: str) -> str:
    return f"{label}, {detail}" if detail else label


@dataclass(frozen=True, kw_only=True)
class PriceLevel:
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
        percent = self.vat_percent(component)
        if component.stated is Basis.GROSS and self.tariff.gross_follows_vat:
            vat_class = self.vat_classes[component.vat_class]
            contained = vat_class.percent_on(vat_day or self.tariff.starts_on)
            if contained != percent:
                net = unit_price(price, Basis.GROSS, contained).net
                return unit_price(net, Basis.NET, percent)
        return unit_price(price, component.stated, percent)

    def listed(self, component: Component, position: int) -> ListedPrice:
        key = component.row_key(position)
        stated = self.prices.get(key)
        if stated:
            pricing = Pricing.FIXED
        elif component.rows[position].pricing is Pricing.AT_COST:
            pricing = Pricing.AT_COST
        else:
            pricing = Pricing.ON_REQUEST
        return ListedPrice(
            key=key,
            component=component,
            detail=self.tariff.row_label(component, position),
            pricing=pricing,
            price=self.unit_price(component, stated.price, stated.vat_day) if stated else None,
            vat_percent=self.vat_percent(component),
        )

    def price_list(self) -> list[ListedPrice]:
        """Every row in force, with or without a price, in the order of the sheet."""
        return [
            self.listed(c, position) for c in self.components for position in range(len(c.rows))
        ]
