"""What a clerk enters that bears on an offer's figures."""

from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from pricing.engine.tariff import Billing
from quotes.offers.comparison import OldHeating


class ExtraKind(StrEnum):
    FREE = "free"
    OPTION = "option"  # outside the total, until the customer takes it
    DISCOUNT = "discount"
    ESTIMATE = "estimate"  # a third party's work: gross, and apart from our total


@dataclass(frozen=True, kw_only=True)
class Extra:
    """A line that is not in the tariff. Its price is net or gross, as the tariff totals."""

    kind: ExtraKind
    label: str  # of a discount: its reason
    price: Decimal
    quantity: Decimal = Decimal(1)
    unit: str = ""  # a discount with the unit "%" is a share of the sum
    billing: Billing = Billing.ONCE
    vat_class: str = ""


@dataclass(frozen=True, kw_only=True)
class Terms:
    inputs: dict[str, str] = field(default_factory=dict)
    quoted: dict[str, Decimal] = field(default_factory=dict)  # on-request lines, by key
    optional_inputs: tuple[str, ...] = ()  # answered yes, but left to the customer
    extras: tuple[Extra, ...] = ()
    old_heating: OldHeating | None = None
