"""All the figures of one offer. The screen and the PDF print this one result."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis, Totals, UnitPrice, per_month, vat_label
from pricing.engine.working import Step
from quotes.offers.comparison import HeatingComparison, OldHeating
from quotes.offers.items import OfferLine, totals
from quotes.offers.terms import Extra


@dataclass(frozen=True)
class Section:
    """The one-off or the recurring lines, with their totals."""

    is_recurring: bool
    basis: Basis
    items: tuple[OfferLine, ...]

    def __bool__(self) -> bool:
        return bool(self.items)

    @property
    def title(self) -> str:
        return "Laufende Kosten im Jahr" if self.is_recurring else "Einmalige Kosten"

    @cached_property
    def totals(self) -> Totals:
        return totals(self.items, self.basis)

    @property
    def monthly(self) -> Decimal:
        return per_month(self.totals.gross)

    @property
    def lacks_prices(self) -> bool:
        return any(item.is_on_request and item.amount is None for item in self.items)

    @property
    def groups(self) -> list[tuple[str, list[OfferLine]]]:
        """Headings are left out unless they gather several lines, and leave others out."""
        runs = [(name, list(run)) for name, run in groupby(self.items, lambda item: item.group)]
        return runs if 1 < len(runs) < len(self.items) else [("", list(self.items))]

    @property
    def vat_rows(self) -> list[tuple[str, Decimal, Decimal]]:
        """Label, net sum and VAT of each rate."""
        return [(vat_label(rate.percent), rate.net, rate.vat) for rate in self.totals.by_rate]

    @property
    def has_mixed_vat(self) -> bool:
        return len(self.totals.by_rate) > 1


@dataclass(frozen=True, kw_only=True)
class Priced:
    basis: Basis
    items: tuple[OfferLine, ...]
    given: tuple[Step, ...] = ()  # the answers that it rests on

    @cached_property
    def once(self) -> Section:
        return Section(False, self.basis, tuple(i for i in self.items if not i.is_recurring))

    @cached_property
    def yearly(self) -> Section:
        return Section(True, self.basis, tuple(i for i in self.items if i.is_recurring))

    @property
    def sections(self) -> list[Section]:
        return [section for section in (self.once, self.yearly) if section]

    @property
    def needs_contract(self) -> bool:
        return bool(self.yearly)


@dataclass(frozen=True, kw_only=True)
class Option(Priced):
    key: str
    label: str
    input: str = ""  # the yes/no input that taking it answers with yes


@dataclass(frozen=True, kw_only=True)
class LaterPrice:
    label: str
    unit: str
    price: UnitPrice


@dataclass(frozen=True, kw_only=True)
class LaterRound:
    """The recurring prices after a round that is approved for a day after supply starts."""

    on: date
    prices: tuple[LaterPrice, ...]  # those that change
    yearly_gross: Decimal
    monthly: Decimal
    is_provisional: bool


@dataclass(frozen=True, kw_only=True)
class Statement(Priced):
    options: tuple[Option, ...] = ()
    estimates: tuple[Extra, ...] = ()
    gross_ct_per_kwh: Decimal | None = None
    consumption_kwh: Decimal | None = None
    old_heating: OldHeating | None = None
    later_rounds: tuple[LaterRound, ...] = ()

    @property
    def all_items(self) -> list[OfferLine]:
        return [item for part in (self, *self.options) for item in part.items]

    @property
    def last_round(self) -> LaterRound | None:
        """The one whose prices the instalment is taken from."""
        return self.later_rounds[-1] if self.later_rounds else None

    @property
    def unpriced(self) -> list[OfferLine]:
        return [item for item in self.all_items if item.is_on_request and item.amount is None]

    @property
    def fixed_yearly_gross(self) -> Decimal:
        """What is paid each year, whatever is consumed."""
        fixed = (i for i in self.yearly.items if i.billing is not Billing.CONSUMPTION)
        return totals((item for item in fixed if (item.amount or 0) > 0), self.basis).gross

    @property
    def with_estimates(self) -> Decimal:
        return sum((estimate.price for estimate in self.estimates), self.once.totals.gross)

    @property
    def comparison(self) -> HeatingComparison | None:
        if not (self.old_heating and self.yearly):
            return None
        return HeatingComparison(
            old=self.old_heating,
            switching=self.with_estimates,
            yearly=self.yearly.totals.gross,
            offered_kwh=self.consumption_kwh,
        )

    def taking(self, keys: list[str]) -> Priced:
        """The offer's own lines together with those of the options taken."""
        added = (item for option in self.options if option.key in keys for item in option.items)
        return Priced(basis=self.basis, items=(*self.items, *added))
