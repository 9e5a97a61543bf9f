"""Dated VAT rates, unit prices and totals. Net + VAT = gross, always."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_amount, format_date
from pricing.engine.rounding import places_of, round_half_even, round_half_up

Percent = Decimal | None  # None: not subject to VAT, which is not the same as 0 %


class Basis(StrEnum):
    """The basis is the side of a price or an amount: without VAT, or with it."""

    NET = "net"
    GROSS = "gross"

    @property
    def label(self) -> str:
        return "netto" if self is Basis.NET else "brutto"


class GrossRounding(StrEnum):
    """This says where a gross price goes that lies exactly between two, as 1,785 does."""

    HALF_UP = "half_up"
    HALF_EVEN = "half_even"


@dataclass(frozen=True, kw_only=True)
class VatClass:
    """A class stands for all that is taxed alike, with the rates that it has had."""

    code: str
    name: str
    is_taxable: bool = True
    rates: tuple[tuple[date, Decimal], ...] = ()  # each from its date, in order

    def percent_on(self, day: date) -> Percent:
        if not self.is_taxable:
            return None
        started = [percent for starts_on, percent in self.rates if starts_on <= day]
        if not started:
            raise Refusal(f"Die Steuerklasse „{self.name}“ hat am {format_date(day)} keinen Satz.")
        return started[-1]


def vat_label(percent: Percent) -> str:
    """Return "19 % USt.", or the words for what is not subject to VAT."""
    return "nicht umsatzsteuerbar" if percent is None else f"{format_amount(percent, '%')} USt."


def multiplier(percent: Percent) -> Fraction:
    """Return what takes a net amount to the gross one, such as 1,19."""
    return 1 + Fraction(percent or 0) / 100


@dataclass(frozen=True)
class UnitPrice:
    """A unit price has both sides of one price, each rounded as it is printed."""

    net: Decimal
    gross: Decimal

    def on(self, basis: Basis) -> Decimal:
        return self.net if basis is Basis.NET else self.gross


def unit_price(
    price: Decimal, stated: Basis, percent: Percent, rounding: GrossRounding = GrossRounding.HALF_UP
) -> UnitPrice:
    """Return a stated price with its other side, to as many places and at least two."""
    places = max(2, places_of(price))
    given = round_half_up(price, places)
    if stated is Basis.NET:
        rounded = round_half_even if rounding is GrossRounding.HALF_EVEN else round_half_up
        return UnitPrice(given, rounded(Fraction(price) * multiplier(percent), places))
    return UnitPrice(round_half_up(Fraction(price) / multiplier(percent), places), given)


@dataclass(frozen=True)
class RateTotal:
    """This is the sum of all lines that have one VAT rate."""

    percent: Percent
    net: Decimal
    vat: Decimal
    gross: Decimal


@dataclass(frozen=True)
class Totals:
    """Totals are the sums of one period, once or yearly, kept apart by VAT rate."""

    by_rate: tuple[RateTotal, ...] = ()

    @property
    def net(self) -> Decimal:
        return _cents(rate.net for rate in self.by_rate)

    @property
    def vat(self) -> Decimal:
        return _cents(rate.vat for rate in self.by_rate)

    @property
    def gross(self) -> Decimal:
        return _cents(rate.gross for rate in self.by_rate)


def total_up(amounts: Iterable[tuple[Decimal, Percent]], basis: Basis) -> Totals:
    """Sum line amounts that are all net or all gross, and take VAT once for each rate."""
    by_rate: dict[Percent, list[Decimal]] = {}
    for amount, percent in amounts:
        by_rate.setdefault(percent, []).append(amount)
    totals = []
    for percent in sorted(by_rate, key=rate_order):
        both = unit_price(_cents(by_rate[percent]), basis, percent)
        vat = round_half_up(Fraction(both.gross) - Fraction(both.net))
        totals.append(RateTotal(percent, both.net, vat, both.gross))
    return Totals(tuple(totals))


def rate_order(percent: Percent) -> Decimal:
    """Sorts the highest rate first, and what is not subject to VAT last."""
    return Decimal(1) if percent is None else -percent


def per_month(yearly: Decimal) -> Decimal:
    """Return a twelfth, to the cent."""
    return round_half_up(Fraction(yearly) / 12)


def _cents(amounts: Iterable[Decimal]) -> Decimal:
    return round_half_up(sum(map(Fraction, amounts)))
