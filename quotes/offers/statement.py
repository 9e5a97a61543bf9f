"""All the figures of one offer. The screen and the PDF print this one result."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby

from pricing.engine.cost_comparison import CostComparison
from pricing.engine.instalment_rule import InstalmentRule
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis, Totals, UnitPrice, vat_label
from pricing.engine.working import Step
from quotes.offers.comparison import HeatingComparison, OldHeating
from quotes.offers.items import OfferLine, totals
from quotes.offers.terms import Extra


@dataclass(frozen=True)
class Section:
    """A section holds the one-off or the recurring lines, with their totals."""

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
    def full_gross(self) -> Decimal | None:
        """The gross total, or None if there are no lines or one still lacks its price."""
        return self.totals.gross if self and not self.lacks_prices else None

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
    """These are lines that are summed up together: an offer's, an option's or an order's."""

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
    """An option stays outside the totals until the customer takes it."""

    key: str
    label: str
    input: str = ""  # the yes/no input that taking it answers with yes


@dataclass(frozen=True, kw_only=True)
class LaterPrice:
    """A later price is what one line will cost per unit after a round."""

    label: str
    unit: str
    price: UnitPrice


@dataclass(frozen=True, kw_only=True)
class LaterRound:
    """These are the recurring prices after an approved round that follows the start."""

    on: date
    prices: tuple[LaterPrice, ...]  # those that change
    yearly_gross: Decimal
    monthly: Decimal | None  # the instalment, however often it is paid
    is_provisional: bool


@dataclass(frozen=True, kw_only=True)
class Statement(Priced):
    """A statement holds all the figures of one variant. It is frozen when the offer is issued."""

    options: tuple[Option, ...] = ()
    estimates: tuple[Extra, ...] = ()
    gross_ct_per_kwh: Decimal | None = None
    consumption_kwh: Decimal | None = None
    old_heating: OldHeating | None = None
    later_rounds: tuple[LaterRound, ...] = ()
    cost_comparison: CostComparison | None = None  # the landlord's
    cost_comparison_obstacle: str = ""  # why there is none, although it was asked for
    instalment_rule: InstalmentRule = InstalmentRule()

    @property
    def all_items(self) -> list[OfferLine]:
        return [item for part in (self, *self.options) for item in part.items]

    @property
    def may_need_contract(self) -> bool:
        """Whether it has recurring lines, if only among its options."""
        return any(item.is_recurring for item in self.all_items)

    @property
    def first_instalment(self) -> Decimal | None:
        """The one that covers the yearly cost without options, unless the tariff has none."""
        return self.instalment_rule.for_cost(self.yearly.totals.gross)

    @property
    def instalment(self) -> Decimal | None:
        """The same at the last prices known."""
        return self.later_rounds[-1].monthly if self.later_rounds else self.first_instalment

    def yearly_gross_on(self, day: date) -> Decimal | None:
        """Return the yearly cost without options, at the prices that are known for a day."""
        begun = [later.yearly_gross for later in self.later_rounds if later.on <= day]
        return begun[-1] if begun else self.yearly.full_gross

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

    def taking(self, keys: Collection[str]) -> Priced:
        """Return the offer's own lines together with those of the options taken."""
        taken = [self, *(option for option in self.options if option.key in keys)]
        return Priced(
            basis=self.basis,
            items=tuple(item for part in taken for item in part.items),
            given=tuple(step for part in taken for step in part.given),
        )
