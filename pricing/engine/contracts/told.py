"""One entry in the record of what a customer has been told: the prices as they were then known."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.stage import Stage, inputs_for
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount, FreeLine
from pricing.engine.levels import ListedPrice, PriceLevel, Prices, RowPrice
from pricing.engine.tariff import Component, RowPlace
from pricing.engine.vat import Percent, UnitPrice, VatClass


class ToldBy(StrEnum):
    """This says how a customer learnt of prices."""

    ENTRY = "entry"  # with the contract
    NOTICE = "notice"
    OUTSIDE = "outside"  # by other means, as staff have marked


@dataclass(frozen=True)
class KnownPrice:
    """This is one row's price as it was printed, with what else its amounts rest on."""

    net: Decimal
    gross: Decimal
    is_agreed: bool = False
    unrounded: Fraction | None = None  # these two only under a clause on a sum
    vat_day: date | None = None


@dataclass(frozen=True, kw_only=True)
class KnownPrices:
    """These are all of a contract's prices on a day, so that they hold for any quantities."""

    rows: Mapping[str, KnownPrice]  # by key
    vat: Mapping[str, Percent]  # by the code of a component or a free line
    free_lines: tuple[FreeLine, ...] = ()
    discounts: tuple[Discount, ...] = ()

    @classmethod
    def of(cls, prices: PriceList) -> "KnownPrices":
        """A row that cannot be priced is left out: it matters only once it is in the list."""
        level, own = prices.level, prices.own
        vat: dict[str, Percent] = {}
        for component in level.components:
            with suppress(Refusal):
                vat[component.code] = level.vat_percent(component)
        for free in own.free_lines:
            with suppress(Refusal, KeyError):
                vat[free.code] = level.vat_classes[free.vat_class].percent_on(level.on)
        return cls(
            rows=cls.rows_of(level),
            vat=vat,
            free_lines=own.free_lines,
            discounts=tuple(each.undated for each in own.discounts_on(level.on)),
        )

    @staticmethod
    def rows_of(level: PriceLevel) -> dict[str, KnownPrice]:
        summed = {clause.code for clause in level.tariff.clauses if clause.applies_to_sum}
        rows: dict[str, KnownPrice] = {}
        for component in level.components:
            rows |= _known_rows(level, component, is_summed=component.clause in summed)
        return rows

    def stated(self, place: RowPlace) -> Decimal | None:
        """Return a row's price on the side that its tariff states, which is what rounds move."""
        row = self.rows.get(place.key)
        return UnitPrice(row.net, row.gross).on(place.component.stated) if row else None


@dataclass(frozen=True, kw_only=True, eq=False)
class Told:
    """This is what a customer was told for a day, and believes until they hear otherwise."""

    on: date
    by: ToldBy
    version: PricedVersion
    prices: KnownPrices
    inputs: Mapping[str, str]  # those of that time
    printed_gross: Decimal | None = None  # the yearly cost that a notice named
    is_provisional: bool = False  # the notice promised a final one
    made_at: datetime | None = None
    is_documented: bool = False  # an order confirmation states these prices

    def price_list_for(self, stage: Stage) -> PriceList:
        """Return these prices at a stage's quantities, as far as their version asks for those."""
        own = OwnTerms(free_lines=self.prices.free_lines, discounts=self.prices.discounts)
        inputs = inputs_for(self.version, self.inputs, quantities_of=stage)
        prices = PriceList(self._level, inputs, own)
        return prices if prices.takes_its_inputs else replace(prices, inputs=self.inputs)

    def level_with(self, prices: Prices) -> PriceLevel:
        """Return other prices at the VAT rates that were told."""
        told = self._level
        return PriceLevel(
            tariff=told.tariff, on=told.on, prices=prices, vat_classes=told.vat_classes
        )

    @cached_property
    def _level(self) -> PriceLevel:
        tariff, known = self.version.tariff, self.prices
        classes = dict(self.version.book.vat_classes)
        taxed: list[Component | FreeLine] = [*tariff.components, *known.free_lines]
        for item in (item for item in taxed if item.code in known.vat):
            vat_class = classes.get(item.vat_class) or VatClass(code=item.vat_class, name="")
            classes[item.vat_class] = _with_rate(vat_class, known.vat[item.code], on=self.on)
        prices = {
            place.key: RowPrice(
                UnitPrice(row.net, row.gross).on(place.component.stated),
                self.on,
                vat_day=row.vat_day or self.on,
                is_agreed=row.is_agreed,
                unrounded=row.unrounded,
            )
            for place in tariff.places()
            if (row := known.rows.get(place.key))
        }
        return _ToldLevel(
            tariff=tariff, on=self.on, prices=prices, vat_classes=classes, known=known.rows
        )


@dataclass(frozen=True, kw_only=True)
class _ToldLevel(PriceLevel):
    """Both sides of each price stay as they were told, whatever is done to VAT rates later."""

    known: Mapping[str, KnownPrice] = field(default_factory=dict)

    def listed(self, component: Component, position: int) -> ListedPrice:
        listed = super().listed(component, position)
        row = self.known.get(listed.key)
        return replace(listed, price=UnitPrice(row.net, row.gross)) if row else listed


def _known_rows(
    level: PriceLevel, component: Component, *, is_summed: bool
) -> dict[str, KnownPrice]:
    rows = {}
    component = level.tariff.with_open_rows(component)
    for key in map(component.row_key, range(len(component.rows))):
        with suppress(Refusal):
            if price := level.prices.get(key):
                both = level.unit_price(component, price.price, price.vat_day)
                exact = (price.unrounded, price.vat_day) if is_summed else (None, None)
                rows[key] = KnownPrice(both.net, both.gross, price.is_agreed, *exact)
    return rows


def _with_rate(vat_class: VatClass, percent: Percent, *, on: date) -> VatClass:
    if percent is None:
        return replace(vat_class, is_taxable=False)
    earlier = (rate for rate in vat_class.rates if rate[0] < on)
    return replace(vat_class, is_taxable=True, rates=(*earlier, (on, percent)))
