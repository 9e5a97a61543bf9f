"""The cells of a price table, as people type them or copy them from a price sheet."""

import re
from decimal import Decimal

from pricing.common.spreadsheets.columns import SCIENTIFIC, plain, read_number
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.tables import PRICING_LABELS, Pricing

_WORDS = {plain(label): p for p, label in PRICING_LABELS.items() if p is not Pricing.FIXED}
_WORDS |= {"aa": Pricing.ON_REQUEST, "anfrage": Pricing.ON_REQUEST, "aufwand": Pricing.AT_COST}
_FREE = {"kostenlos", "kostenfrei", "frei", "unentgeltlich"}
_UNIT = re.compile(r"(?<=[\d-])\s*(?P<currency>€|EUR\b|Euro\b|ct\b|Cent\b)\D*$", re.IGNORECASE)
_NUMBER = r"\d+(?:[.,]\d+|[ '’]\d{3}(?!\d))*"
_UPPER = re.compile(rf"(?:\bbis|≤|<=|(?<=\d)\s*[^\W\d]*\s*[-–—])\D*?({_NUMBER})", re.IGNORECASE)
_OPEN = re.compile(r"(?:\b(?:über|ab|mehr als|größer)\b|[>≥])|darüber|^[-–∞]?$", re.IGNORECASE)
_BARE = re.compile(rf"({_NUMBER})(?:\s*[^\W\d][^\d]*)?")


def read_price(
    cell: str, *, mark: DecimalMark | None = None, unit: str = ""
) -> tuple[Pricing, Decimal | None]:
    """Read a number, with or without its `unit`, or words such as "auf Anfrage"."""
    if plain(cell) in _WORDS:
        return _WORDS[plain(cell)], None
    if plain(cell) in _FREE:
        return Pricing.FIXED, Decimal("0.00")
    if not re.search(r"\d", cell):
        cause = f"{quoted(cell)} ist kein Preis." if cell else "Der Preis fehlt."
        raise Refusal(f"{cause} Möglich sind eine Zahl, „auf Anfrage“ und „nach Aufwand“.")
    if found := _UNIT.search(cell):
        if unit and found["currency"].lower().startswith("c") != unit.startswith("ct"):
            raise Refusal(f"{quoted(cell)} passt nicht zur Einheit {unit}.")
        cell = cell[: found.start()]
    return Pricing.FIXED, read_number(cell, mark=mark)


def price_text(pricing: str, price: Decimal | None) -> str:
    """Write a price the way `read_price` reads it."""
    if price is not None:
        return format_number(price, grouped=False)
    return "" if pricing == Pricing.FIXED else PRICING_LABELS[Pricing(pricing)]


def read_bound(cell: str, *, mark: DecimalMark | None = None) -> Decimal | None:
    """Read the upper end of "bis 20 kW", "21 – 100" or "20"; None for "über 100" or nothing."""
    if SCIENTIFIC.fullmatch(cell):  # 7,5E-01 is no range
        return read_number(cell)
    found = _UPPER.search(cell[:200])
    if not found and _OPEN.search(cell):
        return None
    found = found or _BARE.fullmatch(cell[:200])
    number = found[1] if found and found[1] != cell else cell
    # Nobody ends a band at a thousandth, so 1.000 is a thousand unless its column says otherwise.
    return read_number(number, mark=mark or ",")
