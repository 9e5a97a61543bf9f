"""An offer's lines as they are shown: the tariff's, free ones and discounts."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from pricing.engine.levels import PriceLevel, full_label
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.rounding import round_half_up
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Billing, Component
from pricing.engine.units import in_ct_per_kwh, measure_of
from pricing.engine.vat import Basis, Percent, Totals, total_up
from pricing.engine.working import Step

LUMP_SUM = "pauschal"
# How far a quoted price may lie from the tariff's last one before the page asks.
TOO_LOW, TOO_HIGH = 4, 20


@dataclass(frozen=True, kw_only=True)
class PriceRequest:
    """This is what the offer page needs in order to ask for a price that is on request."""

    price_unit: str  # empty where a unit price and the amount are the same thing
    has_zones: bool
    doubt: str = ""


@dataclass(frozen=True, kw_only=True)
class OfferLine:
    """An offer line is one position, worded as page and letter show it."""

    position: int | None = None  # None in offers that were issued without numbers
    key: str
    component: str = ""  # its code, if the line comes from the tariff
    group: str = ""
    label: str
    detail: str = ""
    note: str = ""
    billing: Billing
    quantity: str = ""
    price: str = ""
    times: str = ""  # "12 Monate" or "365 Tage", where the price is not for the year
    rule: str = ""  # in words, where the amount follows from other lines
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
    def multiplication(self) -> str:
        """Such as "2 Stück × 4,50 €/Monat × 12 Monate"; empty where the price is the amount."""
        terms = [self.price, *(factor.text for factor in self.factors), self.times]
        if self.quantity not in ("1", LUMP_SUM):
            terms.insert(0, self.quantity)
        terms = [term for term in terms if term]
        return " × ".join(terms) if self.price and len(terms) > 1 else ""

    @property
    def is_recurring(self) -> bool:
        return self.billing is not Billing.ONCE

    @property
    def is_on_request(self) -> bool:
        return self.pricing is Pricing.ON_REQUEST


def totals(items: Iterable[OfferLine], basis: Basis) -> Totals:
    """Add up the lines that have an amount."""
    return total_up(((i.amount, i.vat_percent) for i in items if i.amount is not None), basis)


def tariff_item(line: Line, level: PriceLevel) -> OfferLine:
    """Return a line of the tariff as the offer shows it."""
    price, basis = line.unit_price, level.tariff.totals_from
    component = next(c for c in level.tariff.components if c.code == line.code)
    counted, unit = level.tariff.input(component.quantity), line.quantity_unit
    if (
        counted
        and not line.is_lump_sum
        and line.quantity != 1
        and counted.unit.startswith(unit)
        and not measure_of(unit)
    ):
        unit = counted.unit  # 240 Module, at a price per Modul
    return OfferLine(
        key=line.key,
        component=line.code,
        group=line.group,
        label=line.label,
        detail=line.detail,
        note=component.note,
        billing=line.billing,
        quantity=_quantity(line, unit),
        price=format_amount(price.on(basis), line.unit) if price else "",
        times="".join(line.time_terms) if price else "",
        rule=line.rule,
        gross_ct_per_kwh=_restated_per_kwh(line, basis),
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


def _quantity(line: Line, unit: str) -> str:
    if line.rule:
        return ""
    return LUMP_SUM if line.is_lump_sum else format_amount(line.quantity, unit)


def _restated_per_kwh(line: Line, basis: Basis) -> Decimal | None:
    """Consumers must see a price for energy gross and per kWh (PAngV § 14)."""
    is_said_already = basis is Basis.GROSS and line.quantity_unit == "kWh"
    if line.unit_price is None or is_said_already:
        return None
    return in_ct_per_kwh(line.unit_price.gross, line.unit)


def _request(line: Line, component: Component, level: PriceLevel) -> PriceRequest | None:
    if line.pricing is not Pricing.ON_REQUEST:
        return None
    is_one_sum = line.quantity == 1 and not line.quantity_unit and line.times_a_year == 1
    return PriceRequest(
        price_unit="" if is_one_sum or not line.row else f"{line.unit} {component.stated.label}",
        has_zones=component.table is Table.GRADUATED and line.row != component.row_key(0),
        doubt=_doubt(line, component, level),
    )


def _doubt(line: Line, component: Component, level: PriceLevel) -> str:
    """Catches a unit price typed as an amount, and the other way round."""
    listed = [level.listed(component, position) for position in range(len(component.rows))]
    prices = [each.price for each in listed if each.unit == line.unit]  # lump sums say nothing
    nearest = next((price for price in reversed(prices) if price and price.net > 0), None)
    if line.amount is None or nearest is None:
        return ""
    usual = replace(line, factors=()).amount_at(nearest.on(level.tariff.totals_from))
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
        times="".join(line.time_terms) if price else "",
        vat_percent=line.vat_percent,
        amount=line.amount,
        monthly=line.monthly,
        steps=line.steps,
    )
