"""Lines that no tariff gives: free lines and discounts, in an offer as in its contract."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.calculation import totals_of
from pricing.engine.errors import Refusal, quoted
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis, Percent, per_month, unit_price, vat_label
from pricing.engine.working import Step

PRICE_UNITS = {Billing.ONCE: "€", Billing.MONTHLY: "€/Monat", Billing.YEARLY: "€/Jahr"}
EXTRA_MARK = "+"  # starts the key and the code of such a line, as it can no component's


@dataclass(frozen=True, kw_only=True)
class FreeLine:
    """A free line is an amount beside the tariff's, with its own VAT. No clause moves it."""

    label: str
    price: Decimal
    stated: Basis = Basis.NET
    quantity: Decimal = Decimal(1)
    unit: str = ""  # of the quantity
    billing: Billing = Billing.YEARLY
    vat_class: str

    @property
    def code(self) -> str:
        return f"{EXTRA_MARK}{self.label}"

    def __str__(self) -> str:
        count = "" if self.quantity == 1 else f"{format_amount(self.quantity, self.unit)} × "
        price = format_amount(self.price, PRICE_UNITS[self.billing])
        return f"{self.label}: {count}{price} {self.stated.label}"


@dataclass(frozen=True, kw_only=True)
class Discount:
    """A discount takes a share or a sum in euros off the one-off or the yearly total."""

    reason: str = ""
    size: Decimal
    is_percent: bool = True
    stated: Basis = Basis.NET  # of a sum in euros
    billing: Billing = Billing.YEARLY
    spares: tuple[str, ...] = ()  # the codes of lines that it does not apply to
    since: date | None = field(default=None, compare=False)  # in a contract: its first day
    ends_on: date | None = None  # and its last

    @property
    def lapses_on(self) -> date | None:
        return self.ends_on + timedelta(days=1) if self.ends_on else None

    @property
    def undated(self) -> "Discount":
        """All that decides its amount on a day on which it applies."""
        return replace(self, since=None, ends_on=None)

    @property
    def label(self) -> str:
        return f"Nachlass: {self.reason}" if self.reason else "Nachlass"

    @property
    def terms(self) -> str:
        """Such as "10 % (Vereinsrabatt)"."""
        unit = "%" if self.is_percent else f"{PRICE_UNITS[self.billing]} {self.stated.label}"
        return format_amount(self.size, unit) + (f" ({self.reason})" if self.reason else "")


def free_line(key: str, free: FreeLine, level: PriceLevel) -> Line:
    """Return a free line as a line of a calculation, at the VAT of the level's day."""
    if free.vat_class not in level.vat_classes:
        raise Refusal(f"Bitte wählen Sie für {quoted(free.label)} eine Steuerklasse.")
    basis, percent = (
        level.tariff.totals_from,
        level.vat_classes[free.vat_class].percent_on(level.on),
    )
    price, unit = unit_price(free.price, free.stated, percent), PRICE_UNITS[free.billing]
    is_monthly = free.billing is Billing.MONTHLY
    times = 12 if is_monthly else 1
    amount = round_half_up(Fraction(free.quantity) * Fraction(price.on(basis)) * times)
    terms = [format_amount(free.quantity, free.unit), format_amount(price.on(basis), unit)]
    terms += ["12 Monate"] if is_monthly else []
    return Line(
        key=key,
        code=free.code,
        group="Weitere Leistungen",
        label=free.label,
        billing=free.billing,
        quantity=free.quantity,
        quantity_unit=free.unit,
        unit=unit,
        vat_percent=percent,
        pricing=Pricing.FIXED,
        unit_price=price,
        amount=amount,
        monthly=per_month(amount) if is_monthly else None,
        steps=(Step(f"Betrag {basis.label}", f"{' × '.join(terms)} = {format_amount(amount)}"),),
    )


def discountable_sums(
    discount: Discount, lines: Iterable[Line], basis: Basis
) -> dict[Percent, Decimal]:
    """Return what a discount applies to, by VAT rate."""
    is_recurring = discount.billing is not Billing.ONCE
    covered = (
        line
        for line in lines
        if line.is_recurring == is_recurring and line.code not in discount.spares
    )
    rates = totals_of(covered, basis).by_rate
    sums = {rate.percent: rate.net if basis is Basis.NET else rate.gross for rate in rates}
    return {percent: amount for percent, amount in sums.items() if amount > 0}


def discount_lines(
    key: str, discount: Discount, lines: Iterable[Line], basis: Basis
) -> Iterator[Line]:
    """Lower each VAT rate's sum in proportion, which gives a line for each rate."""
    sums = discountable_sums(discount, lines, basis)
    if not sums:
        return
    share = _share(discount, sums, basis)
    covered = given = Decimal(0)
    for position, (percent, base) in enumerate(sums.items()):
        # Rounding the running sum makes the parts add up to the whole discount.
        covered += base
        part = round_half_up(share * Fraction(covered)) - given
        given += part
        details = []
        if discount.is_percent:
            details.append(f"{format_amount(discount.size, '%')} auf {format_amount(base)}")
        if len(sums) > 1:
            details.append(f"anteilig ({vat_label(percent)})")
        yield Line(
            key=f"{key}.{position}",
            code=key,
            group="Nachlass",
            label=discount.label,
            detail=", ".join(details),
            billing=discount.billing,
            quantity=Decimal(1),
            quantity_unit="",
            unit="",
            vat_percent=percent,
            pricing=Pricing.FIXED,
            amount=-part,
            percent=discount.size if discount.is_percent else None,
            steps=(
                Step(f"Summe {basis.label} zu {vat_label(percent)}", format_amount(base)),
                Step("davon ab", format_amount(part)),
            ),
        )


def _share(discount: Discount, sums: dict[Percent, Decimal], basis: Basis) -> Fraction:
    """Never more than all, since prices may fall below a sum that was once agreed."""
    if discount.is_percent:
        return Fraction(discount.size) / 100
    whole = sum(unit_price(base, basis, rate).on(discount.stated) for rate, base in sums.items())
    return min(Fraction(discount.size) / Fraction(whole), Fraction(1))
