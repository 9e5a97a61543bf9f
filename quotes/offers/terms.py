"""What a clerk enters that bears on an offer's figures."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from pricing.engine.cost_comparison import OwnSupply
from pricing.engine.extras import EXTRA_MARK, Discount, FreeLine
from pricing.engine.quoting import Quote, QuoteKind
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from quotes.offers.comparison import OldHeating


class ExtraKind(StrEnum):
    """The kind of an extra line says whether and how it counts in the total."""

    FREE = "free"
    OPTION = "option"  # outside the total, until the customer takes it
    DISCOUNT = "discount"
    ESTIMATE = "estimate"  # a third party's work: gross, and apart from our total


@dataclass(frozen=True, kw_only=True)
class Extra:
    """An extra is a line beside the tariff's. Its price is net or gross, as the tariff totals."""

    kind: ExtraKind
    label: str  # of a discount: its reason
    price: Decimal
    quantity: Decimal = Decimal(1)
    unit: str = ""  # a discount with the unit "%" is a share of the sum
    billing: Billing = Billing.ONCE
    vat_class: str = ""

    def as_free_line(self, basis: Basis) -> FreeLine:
        return FreeLine(
            label=self.label,
            price=self.price,
            stated=basis,
            quantity=self.quantity,
            unit=self.unit,
            billing=self.billing,
            vat_class=self.vat_class,
        )

    def as_discount(self, basis: Basis) -> Discount:
        return Discount(
            reason=self.label,
            size=self.price,
            is_percent=self.unit == "%",
            stated=basis,
            billing=self.billing,
        )


@dataclass(frozen=True, kw_only=True)
class Terms:
    """The terms are all that a clerk has entered for the figures of one variant."""

    inputs: dict[str, str] = field(default_factory=dict)
    quoted: dict[str, Decimal] = field(default_factory=dict)  # on-request lines, by key
    quote_kinds: dict[str, QuoteKind] = field(default_factory=dict)  # what those figures are
    optional_inputs: tuple[str, ...] = ()  # answered yes, but left to the customer
    extras: tuple[Extra, ...] = ()
    old_heating: OldHeating | None = None
    own_supply: OwnSupply | None = None  # a landlord's, for the cost comparison

    @property
    def quotes(self) -> dict[str, Quote]:
        return {
            key: Quote(figure, self.quote_kinds.get(key) or unstated_kind(key))
            for key, figure in self.quoted.items()
        }

    @property
    def keyed_extras(self) -> dict[str, Extra]:
        return {f"{EXTRA_MARK}{position}": extra for position, extra in enumerate(self.extras)}


def unstated_kind(key: str) -> QuoteKind:
    """Return what a bare figure is: the amount of the whole component, or of one lower zone."""
    return QuoteKind.AMOUNT if "." in key else QuoteKind.ALL_ZONES
