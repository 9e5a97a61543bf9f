"""An offer's lines as they are shown: the tariff's, free ones and discounts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.engine.errors import Refusal, quoted
from pricing.engine.levels import PriceLevel, full_label
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount, format_number
from pricing.engine.rounding import as_decimal, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Component
from pricing.engine.vat import Basis, Percent, Totals, per_month, total_up, vat_label
from pricing.engine.working import Step
from quotes.offers.terms import Extra

KWH_IN = {"kWh": 1, "MWh": 1000}
PER = {Billing.ONCE: "€", Billing.MONTHLY: "€/Monat", Billing.YEARLY: "€/Jahr"}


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
    )


def _restated_per_kwh(line: Line, component: Component, basis: Basis) -> Decimal | None:
    """Consumers must see a price for energy gross and per kWh (PAngV § 14)."""
    kwh = KWH_IN.get(line.quantity_unit)
    if not (kwh and line.unit_price) or (basis is Basis.GROSS and kwh == 1):
        return None
    euros = Fraction(line.unit_price.gross) * Fraction(component.euros_per_unit)
    return as_decimal(100 * euros / kwh, at_least=2)


def free_item(key: str, extra: Extra, level: PriceLevel) -> OfferLine:
    if extra.vat_class not in level.vat_classes:
        raise Refusal(f"Bitte wählen Sie für {quoted(extra.label)} eine Steuerklasse.")
    is_monthly = extra.billing is Billing.MONTHLY
    amount = round_half_up(
        Fraction(extra.quantity) * Fraction(extra.price) * (12 if is_monthly else 1)
    )
    quantity = format_amount(extra.quantity, extra.unit)
    price = format_amount(extra.price, PER[extra.billing])
    worked = f"{quantity} × {price}{' × 12 Monate' if is_monthly else ''} = {format_amount(amount)}"
    return OfferLine(
        key=key,
        group="Weitere Leistungen",
        label=extra.label,
        billing=extra.billing,
        quantity=quantity,
        price=price,
        vat_percent=level.vat_classes[extra.vat_class].percent_on(level.on),
        amount=amount,
        monthly=per_month(amount) if is_monthly else None,
        steps=(Step(f"Betrag {level.tariff.totals_from.label}", worked),),
    )


def discount_items(
    key: str, extra: Extra, items: Iterable[OfferLine], basis: Basis
) -> Iterator[OfferLine]:
    """A discount lowers each VAT rate's sum in proportion, and so gives a line for each."""
    is_recurring = extra.billing is not Billing.ONCE
    rates = totals((item for item in items if item.is_recurring == is_recurring), basis).by_rate
    sums = {rate.percent: rate.net if basis is Basis.NET else rate.gross for rate in rates}
    sums = {percent: amount for percent, amount in sums.items() if amount > 0}
    if not (whole := sum(sums.values(), Decimal(0))):
        costs = "laufenden" if is_recurring else "einmaligen"
        raise Refusal(f"Für den Nachlass {quoted(extra.label)} gibt es keine {costs} Kosten.")
    is_percent = extra.unit == "%"
    share = Fraction(extra.price) / (100 if is_percent else Fraction(whole))
    covered = given = Decimal(0)
    for position, (percent, base) in enumerate(sums.items()):
        # Rounding the running sum makes the parts add up to the whole discount.
        covered += base
        part = round_half_up(share * Fraction(covered)) - given
        given += part
        details = [
            f"{format_amount(extra.price, '%')} auf {format_amount(base)}" if is_percent else "",
            f"anteilig ({vat_label(percent)})" if len(sums) > 1 else "",
        ]
        yield OfferLine(
            key=f"{key}.{position}",
            group="Nachlass",
            label=f"Nachlass: {extra.label}",
            detail=", ".join(filter(None, details)),
            billing=extra.billing,
            vat_percent=percent,
            amount=-part,
            steps=(
                Step(f"Summe {basis.label} zu {vat_label(percent)}", format_amount(base)),
                Step("davon ab", format_amount(part)),
            ),
        )
