"""An offer's lines as they are shown: the tariff's, free ones and discounts."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.engine.levels import PriceLevel, full_label
from pricing.engine.lines import Line, exact_amount
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.rounding import as_decimal, round_half_up
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Billing, Component
from pricing.engine.vat import Basis, Percent, Totals, total_up
from pricing.engine.working import Step

KWH_IN = {"kWh": 1, "MWh": 1000}
# How far a quoted price may lie from the tariff's last one before the page asks.
TOO_LOW, TOO_HIGH = 4, 20


@dataclass(frozen=True, kw_only=True)
class PriceRequest:
    """What the offer page needs in order to ask for a price that the tariff leaves open."""

    price_unit: str  # empty where a unit price and the amount are the same thing
    has_zones: bool
    doubt: str = ""


@dataclass(frozen=True, kw_only=True)
class OfferLine:
    key: str
    component: str = ""  # its code, if the line comes from the tariff
    group: str = ""
    label: str
    detail: str = ""
    note: str = ""
    billing: Billing
    quantity: str = ""
    price: str = ""
    gross_ct_per_kwh: Decimal | None = None  # where `price` says it in another way
    factors: tuple[Step, ...] = ()
    pricing: Pricing = Pricing.FIXED
    vat_percent: Percent
    amount: Decimal | None  # once or per year; net or gross, as the tariff totals
    monthly: Decimal | None = None
    steps: tuple[Step, ...] = ()
    request: PriceRequest | None = None

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def is_recurring(self) -> bool:
        return self.billing is not Billing.ONCE

    @property
    def is_on_request(self) -> bool:
        return self.pricing is Pricing.ON_REQUEST


def totals(items: Iterable[OfferLine], basis: Basis) -> Totals:
    return total_up(((i.amount, i.vat_percent) for i in items if i.amount is not None), basis)


def tariff_item(line: Line, level: PriceLevel) -> OfferLine:
    price, basis = line.unit_price, level.tariff.totals_from
    component = next(c for c in level.tariff.components if c.code == line.code)
    counted, unit = level.tariff.input(component.quantity), line.quantity_unit
    if counted and line.quantity != 1 and counted.unit.startswith(unit):
        unit = counted.unit  # 240 Module, at a price per Modul
    return OfferLine(
        key=line.key,
        component=line.code,
        group=line.group,
        label=line.label,
        detail=line.detail,
        note=component.note,
        billing=line.billing,
        quantity=format_amount(line.quantity, unit),
        price=format_amount(price.on(basis), line.unit) if price else "",
        gross_ct_per_kwh=_restated_per_kwh(line, component, basis),
        factors=tuple(
            Step(f"{f.label} ({f.detail})" if f.detail else f.label, format_number(f.value))
            for f in line.factors
        ),
        pricing=line.pricing,
        vat_percent=line.vat_percent,
        amount=line.amount,
        monthly=line.monthly,
        steps=line.steps,
        request=_request(line, component, level),
    )


def _restated_per_kwh(line: Line, component: Component, basis: Basis) -> Decimal | None:
    """Consumers must see a price for energy gross and per kWh (PAngV § 14)."""
    kwh = KWH_IN.get(line.quantity_unit)
    if not (kwh and line.unit_price) or (basis is Basis.GROSS and kwh == 1):
        return None
    euros = Fraction(line.unit_price.gross) * Fraction(component.euros_per_unit)
    return as_decimal(100 * euros / kwh, at_least=2)


def _request(line: Line, component: Component, level: PriceLevel) -> PriceRequest | None:
    if line.pricing is not Pricing.ON_REQUEST:
        return None
    is_one_sum = (
        line.quantity == 1 and not line.quantity_unit and line.billing is not Billing.MONTHLY
    )
    return PriceRequest(
        price_unit="" if is_one_sum or not line.row else f"{line.unit} {component.stated.label}",
        has_zones=component.table is Table.GRADUATED and line.row != component.row_key(0),
        doubt=_doubt(line, component, level),
    )


def _doubt(line: Line, component: Component, level: PriceLevel) -> str:
    """Catches a unit price typed as an amount, and the other way round."""
    prices = [level.listed(component, position).price for position in range(len(component.rows))]
    nearest = next((price for price in reversed(prices) if price and price.net > 0), None)
    if line.amount is None or nearest is None:
        return ""
    usual = exact_amount(component, line.quantity, nearest.on(level.tariff.totals_from))
    if usual / TOO_LOW <= line.amount <= usual * TOO_HIGH:
        return ""
    return (
        f"Bitte prüfen: Zum Preis der letzten Stufe "
        f"({format_amount(nearest.on(component.stated), line.unit)}) wären es "
        f"{format_amount(round_half_up(usual))}."
    )


def extra_item(line: Line, basis: Basis) -> OfferLine:
    """Return a free line or a discount as the offer shows it."""
    price = line.unit_price
    return OfferLine(
        key=line.key,
        group=line.group,
        label=line.label,
        detail=line.detail,
        billing=line.billing,
        quantity=format_amount(line.quantity, line.quantity_unit) if price else "",
        price=format_amount(price.on(basis), line.unit) if price else "",
        vat_percent=line.vat_percent,
        amount=line.amount,
        monthly=line.monthly,
        steps=line.steps,
    )
