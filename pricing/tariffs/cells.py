"""The price in a cell, as people type it or copy it from a price sheet."""

import re
from decimal import Decimal

from pricing.common.spreadsheets.columns import plain, read_number
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.tables import PRICING_LABELS, PriceRow, Pricing
from pricing.engine.tariff import Billing, Component
from pricing.engine.units import measure_of, read_price_unit
from pricing.engine.vat import Basis
from pricing.tariffs.suggestions import billing_for, usual_unit

_WORDS = {plain(label): p for p, label in PRICING_LABELS.items() if p is not Pricing.FIXED}
_WORDS |= {"aa": Pricing.ON_REQUEST, "anfrage": Pricing.ON_REQUEST, "aufwand": Pricing.AT_COST}
_FREE = {"kostenlos", "kostenfrei", "frei", "unentgeltlich"}
_CURRENCY = r"(?:€|\bEUR\b|\bEuro\b|(?<![^\W\d])(?:ct|Cent)\b|(?<=\d)EUR\b)"
_UNIT = re.compile(rf"(?<=[\d-])\s*{_CURRENCY}\D*$", re.IGNORECASE)
_VAT = r"\.?\s*(?:[\d,]+\s*%\s*)?(?:MwSt|USt|Umsatzsteuer|Mehrwertsteuer)\.?"
_SIDES = {
    Basis.NET: re.compile(rf"netto|(?:zzgl|zuzüglich|ohne|exkl){_VAT}", re.IGNORECASE),
    Basis.GROSS: re.compile(rf"brutto|(?:inkl|inklusive|einschl|mit){_VAT}", re.IGNORECASE),
}


def read_price(
    cell: str, *, mark: DecimalMark | None = None, unit: str = "", side: Basis | None = None
) -> tuple[Pricing, Decimal | None]:
    """Read a number, or words such as "auf Anfrage". A unit or side beside it must be ours."""
    if plain(cell) in _WORDS:
        return _WORDS[plain(cell)], None
    if plain(cell) in _FREE:
        return Pricing.FIXED, Decimal("0.00")
    if not re.search(r"\d", cell):
        cause = f"{quoted(cell)} ist kein Preis." if cell else "Der Preis fehlt."
        raise Refusal(f"{cause} Möglich sind eine Zahl, „auf Anfrage“ und „nach Aufwand“.")
    if side and side_in(cell) not in (None, side):
        raise Refusal(f"{quoted(cell)} steht in der Spalte „{side.label}“.")
    figure = without_side(cell)
    if found := _UNIT.search(figure):
        if unit and not unit_fits(unit_in(figure), unit):
            raise Refusal(f"{quoted(cell)} passt nicht zur Einheit {unit}.")
        figure = figure[: found.start()]
    return Pricing.FIXED, read_number(figure, mark=mark)


def side_in(text: str) -> Basis | None:
    """Return whether a text speaks of net or of gross prices, unless of neither or of both."""
    sides = [side for side, words in _SIDES.items() if words.search(text)]
    return sides[0] if len(sides) == 1 else None


def without_side(text: str) -> str:
    """Return "59,50 €" for "59,50 € (brutto)"."""
    for words in _SIDES.values():
        text = re.sub(rf",?\s*\(?(?:{words.pattern})(?!\w)\)?", "", text, flags=re.IGNORECASE)
    return text.strip()


def unit_in(cell: str) -> str:
    """Return the unit with which a cell ends: "€/kW/Jahr" for "40,00 EUR je kW und Jahr"."""
    found = re.search(rf"{_CURRENCY}\D*$", without_side(cell), re.IGNORECASE)
    if found is None:
        return ""
    unit = re.sub(r"[\s,(]*\bpauschale?\b.*|[\s*:]+$", "", found[0], flags=re.IGNORECASE)
    return usual_unit((unit if "(" in unit else unit.rstrip(")]")).replace("_", "/"))


def unit_fits(given: str, unit: str) -> bool:
    """Tell whether `given` is `unit`, or short for it: "€" and "€/kW" are for "€/kW/Jahr"."""
    try:
        theirs, ours = read_price_unit(given), read_price_unit(unit)
    except Refusal:
        return False
    counted = [measure_of(each.per) or each.per.casefold() for each in (theirs, ours)]
    is_bare_currency = not (theirs.per or theirs.time)
    is_same = counted[0] == counted[1] and theirs.time in ("", ours.time)
    return theirs.euros == ours.euros and (is_bare_currency or is_same)


def priced_per(unit: str) -> str:
    """Return "kW" for €/kW/Jahr, and nothing for what is no unit of a price."""
    try:
        return read_price_unit(unit).per
    except Refusal:
        return ""


def lump_sum_unit(unit: str, billing: Billing | None = None) -> str:
    """Return the unit of a lump sum among prices in `unit`: "€/Jahr" for "€/kW/Jahr"."""
    component = Component(code="", label="", vat_class="", billing=billing or billing_for(unit))
    return component.unit_of(PriceRow(lump_sum=True))


def price_text(pricing: str, price: Decimal | None) -> str:
    """Write a price the way `read_price` reads it."""
    if price is not None:
        return format_number(price, grouped=False)
    return "" if pricing == Pricing.FIXED else PRICING_LABELS[Pricing(pricing)]
