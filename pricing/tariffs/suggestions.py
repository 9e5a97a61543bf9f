"""What a field left empty stands for."""

import re
from collections.abc import Collection, Sequence

from django.utils.text import slugify

from pricing.engine.formula.parsing import FUNCTIONS
from pricing.engine.periods import Frequency
from pricing.engine.tariff import Billing, Input, InputKind, Role, split_unit
from pricing.engine.windows import WindowKind

LONGEST_CODE = 36
_SPELLED = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "/": " ", ",": " "})
_KEYWORDS = {"und", "oder", "nicht", "and", "or", "not", "x", *FUNCTIONS}
_KWH_IN = {"kWh": 1, "MWh": 1000}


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
    return next(name for name in names if name not in taken and name not in _KEYWORDS)


def usual_unit(typed: str) -> str:
    """Spell "EUR je kW und Jahr" and "€/(kW·a)" as "€/kW/Jahr" and "€/kW/a"."""
    unit = re.sub(r"^(?:euro?)\b", "€", typed.strip(), flags=re.IGNORECASE)
    unit = re.sub(r"^(?:cent|ct)\b\.?", "ct", unit, flags=re.IGNORECASE)
    unit = re.sub(r"\s+p\.\s?a\.$", "/Jahr", re.sub(r"/\s*\((.*)\)$", r"/\1", unit))
    return re.sub(r"\s*[/*·×]\s*|\s+(?:je|pro|und|im)\s+", "/", unit)


def billing_for(unit: str) -> Billing:
    """Guess from a unit such as €/Monat when the price is due."""
    per = unit.rpartition("/")[2].strip()
    by_time = {"Monat": Billing.MONTHLY, "Jahr": Billing.YEARLY, "a": Billing.YEARLY}
    return by_time.get(per, Billing.CONSUMPTION if per in _KWH_IN else Billing.ONCE)


def quantity_for(unit: str, inputs: Sequence[Input]) -> str:
    """Name the input that counts what `unit` is a price of, where it is plain which one."""
    per = split_unit(unit)[1]
    numbers = [item for item in inputs if item.kind in (InputKind.NUMBER, InputKind.DERIVED)]
    fitting = [item for item in numbers if per and item.unit == per]
    if len(fitting) == 1:
        return fitting[0].name
    for item in numbers:
        if item.role is Role.CAPACITY and per == "kW":
            return item.name
        if item.role is Role.CONSUMPTION and per in _KWH_IN:
            return item.name if per == "kWh" else f"{item.name} / {_KWH_IN[per]}"
    return ""


def window_for(frequency: str) -> WindowKind:
    """Return the kind of window that is usual for a series of this frequency."""
    usual = {Frequency.DATED.value: WindowKind.VALID, Frequency.YEARLY.value: WindowKind.YEAR}
    return usual.get(frequency, WindowKind.MEAN)
