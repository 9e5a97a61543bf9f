"""What a field left empty stands for."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from django.utils.text import slugify

from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal
from pricing.engine.formula.parsing import KEYWORDS
from pricing.engine.rounding import places_of
from pricing.engine.tariff import Billing, Input, InputKind
from pricing.engine.units import KWH, Time, measure_of, read_price_unit

LONGEST_CODE = 36
_SPELLED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "/": " ", ",": " "})


def code_for(label: str, taken: Collection[str], *, joint: str = "-") -> str:
    """Make a code such as `arbeitspreis-2` from a label, avoiding those that are taken."""
    words = slugify(label.lower().translate(_SPELLED))[:LONGEST_CODE].strip("-_")
    code = stem = words.replace("-", joint) or "neu"
    number = 1
    while code in taken:
        number += 1
        code = f"{stem}{joint}{number}"
    return code


def name_for(label: str, taken: Collection[str]) -> str:
    """Make a code that also reads as a name in a formula."""
    stem = re.sub(r"_(?=\d+$)", "", code_for(label, (), joint="_"))
    stem = stem if stem[0].isalpha() else f"wert{stem}"
    names = (f"{stem}{number if number > 1 else ''}" for number in range(1, len(taken) + 3))
    return next(name for name in names if name not in taken and name not in KEYWORDS)


def usual_unit(typed: str) -> str:
    """Spell "EUR je kW und Jahr" and "€/(kW·a)" as "€/kW/Jahr" and "€/kW/a"."""
    unit = re.sub(r"^(?:euro?)\b", "€", typed.strip(), flags=re.IGNORECASE)
    unit = re.sub(r"^(?:cent|ct)\b\.?", "ct", unit, flags=re.IGNORECASE)
    unit = re.sub(r"/\s*\((.*)\)$", r"/\1", unit)
    unit = re.sub(r",?\s+(?:p\.\s?a\.|jährlich)$", "/Jahr", unit)
    unit = re.sub(r",?\s+(?:monatlich|mtl\.)$", "/Monat", unit)
    return re.sub(r"\s*[/*·×]\s*|\s+(?:je|pro|und|im)\s+", "/", unit)


def billing_for(unit: str) -> Billing:
    """Guess from a unit such as €/Monat when the price is due."""
    try:
        read = read_price_unit(unit)
    except Refusal:
        return Billing.ONCE
    measure = measure_of(read.per)
    if read.time is not Time.NONE:
        return Billing.MONTHLY if read.time is Time.MONTH else Billing.YEARLY
    return Billing.CONSUMPTION if measure and measure.in_units_of(KWH) else Billing.ONCE


def quantity_for(unit: str, inputs: Sequence[Input]) -> str:
    """Name the input that counts what `unit` is a price of, where it is plain which one."""
    try:
        per = read_price_unit(unit).per
    except Refusal:
        return ""
    numbers = [item for item in inputs if item.kind in (InputKind.NUMBER, InputKind.DERIVED)]
    alike = [item for item in numbers if _converts(item.unit, per)]
    same = [item for item in numbers if per and item.unit == per]
    with_role = [item for item in alike if item.role]
    return next((found[0].name for found in (same, alike, with_role) if len(found) == 1), "")


def _converts(unit: str, into: str) -> bool:
    given, wanted = measure_of(unit), measure_of(into)
    return bool(given and wanted and given.in_units_of(wanted))


def rounding_step_for(prices: Iterable[Decimal]) -> Decimal:
    """Return the step that keeps all places of these base prices, and at least two."""
    return Decimal(1).scaleb(-max([2, *map(places_of, prices)]))


def is_short_for(symbol: str, label: str) -> bool:
    """Tell whether a formula's left side, such as `AP` or `BKZ`, abbreviates a price's label."""
    short, long = plain(symbol.partition("_")[0]), plain(label)
    if len(short) < 2 or not long.startswith(short[0]):
        return False
    if short.endswith("p") and "preis" not in long and "pauschale" not in long:
        return False
    return bool(re.match(".*".join(map(re.escape, short[:8])), long[:40]))
