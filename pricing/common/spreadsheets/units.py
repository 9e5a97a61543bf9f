"""Units as they stand in headings, cells and formats, and converting between them exactly."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from pricing.common.spreadsheets.sheets import NumberCell
from pricing.engine.errors import Refusal, quoted
from pricing.engine.rounding import as_decimal

# The sizes of the units of each measure, by their spellings.
_MEASURES: dict[str, dict[str, int | str]] = {
    "money": {"€ eur euro": 1, "ct cent eurocent": "1/100", "t€ teur tsd€ tsdeur k€": 1000},
    "energy": {
        "wh": "1/1000",
        "kwh kwhth kilowattstunde kilowattstunden": 1,
        "mwh mwhth megawattstunde megawattstunden": 1000,
        "gwh": 1_000_000,
        "mj": "1000/3600",
        "gj": "1000000/3600",
        "gcal": 1163,
    },
    "power": {"w watt wp": "1/1000", "kw kwth kwp kilowatt": 1, "mw mwth mwp megawatt": 1000},
    "volume": {"l liter": 1, "hl 100l 100liter": 100, "m³ m3 cbm 1000l": 1000},
    "mass": {"kg": 1, "100kg dt": 100, "t tonne tonnen tco2 tco₂": 1000},
    "area": {"m² m2 qm": 1},
    "length": {"m meter lfm": 1, "km": 1000},
    "time": {"min": "1/60", "h std stunde": 1},
    # Twelve months make a year, but eleven instalments may, so these are never converted.
    "year": {"a jahr": 1},
    "quarter": {"quartal": 1},
    "month": {"monat mon mt": 1},
    "dollar": {"$ usd": 1},
    "franc": {"chf": 1},
    "percent": {"% prozent": 1},
}
_SIZES = {
    spelling: (measure, Fraction(size))
    for measure, sizes in _MEASURES.items()
    for spellings, size in sizes.items()
    for spelling in spellings.split()
}
_CALENDAR = {"year", "quarter", "month"}
_PER = re.compile(r"\s*[/*·]\s*|\s+(?:je|pro|per|im|und)\s+")
_MULTIPLE = re.compile(r"(tsd\.?|tausend|1\.?000|mio\.?) (.+)")
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^()\[\]]{1,30}?)\s*[)\]]")
_AFTER_NUMBER = re.compile(r"(.*?\d(?:,-)?) ?([^\d\s.,'’-].{0,24})")


@dataclass(frozen=True)
class _Unit:
    measures: tuple[str, ...]  # the first is divided by the others
    size: Fraction


def is_unit(text: str) -> bool:
    return _unit(text) is not None


def is_currency(text: str) -> bool:
    """Tell whether a unit is money alone, such as `€` or `ct`, and not money for something."""
    return (unit := _unit(text)) is not None and unit.measures == ("money",)


def split_heading(heading: str) -> tuple[str, str]:
    """Split `Verbrauch (MWh)`, `Verbrauch in MWh` or `verbrauch_mwh` into name and unit."""
    text = " ".join(heading[:300].split())
    for found in _BRACKETED.finditer(text):
        if _is_stated_unit(found[1]):
            return f"{text[: found.start()]} {text[found.end() :].strip()}".strip(), found[1]
    words = list(re.finditer(r"[^\s_,()\[\]]+", text))[-8:]
    for at, first in enumerate(words):
        if first[0] == "in":
            continue
        follows_in = at > 0 and words[at - 1][0] == "in"
        for last in reversed(words[at:]):
            unit = text[first.start() : last.end()].replace("_", "/")
            # A lone letter may be anything: „Preis W“, „Haus A“.
            is_clear = len(unit) > 1 or not unit.isalpha() or follows_in or len(words) == 1
            if is_clear and _is_stated_unit(unit):
                before = text[: words[at - 1].start() if follows_in else first.start()]
                return f"{before.rstrip(' _,([')} {text[last.end() :].strip(' )]')}".strip(), unit
    name, slash, unit = text.partition("/")
    return (name.strip(), unit.strip()) if slash and _is_stated_unit(unit) else (text, "")


def split_cell(cell: str) -> tuple[str, str]:
    """Split `27 MWh` into number and unit. A workbook's number has its unit in its format."""
    if isinstance(cell, NumberCell):
        return cell, cell.unit
    found = _AFTER_NUMBER.fullmatch(cell) if len(cell) < 80 else None
    return (found[1], found[2]) if found and is_unit(found[2]) else (cell, "")


def converts(given: str, wanted: str) -> bool:
    """Tell whether both units measure the same."""
    theirs, ours = _unit(given), _unit(wanted)
    return theirs is not None and ours is not None and _measure_alike(theirs, ours)


def same_unit(first: str, second: str) -> bool:
    try:
        return convert(Decimal(1), first, second) == 1
    except Refusal:
        return False


def convert(number: Decimal, given: str, wanted: str) -> Decimal:
    """Return a number in the unit `given` as one in the unit `wanted`, or refuse."""
    if not given or _folded(given) == _folded(wanted):
        return number
    theirs, ours = _unit(given), _unit(wanted)
    if theirs is None or ours is None or not _measure_alike(theirs, ours):
        raise Refusal(
            f"Die Einheit {quoted(given)} lässt sich nicht in {quoted(wanted)} umrechnen."
        )
    if theirs.size == ours.size:
        return number
    exact = Fraction(number) * theirs.size / ours.size
    if Fraction(converted := as_decimal(exact, at_most=18)) != exact:
        raise Refusal(
            f"Die Umrechnung von {quoted(given)} in {quoted(wanted)} geht nicht auf. "
            f"Bitte den Wert in {wanted} angeben."
        )
    return converted


def _measure_alike(theirs: _Unit, ours: _Unit) -> bool:
    if theirs.measures == ours.measures:
        return True
    # `kWh/a` is the `kWh` of a yearly consumption, and `€` the `€/Monat` of an instalment.
    is_ours_shortened = ours.measures[:-1] == theirs.measures and ours.measures[-1] in _CALENDAR
    return is_ours_shortened or theirs.measures == (*ours.measures, "year")


def _is_stated_unit(text: str) -> bool:
    """„Monat“ and „Jahr“ are units only below the line."""
    unit = _unit(text)
    return unit is not None and unit.measures[0] not in _CALENDAR


def _folded(text: str) -> str:
    return " ".join(text.casefold().split()).removeprefix("in ")


@lru_cache(maxsize=1024)
def _unit(text: str) -> _Unit | None:
    folded = re.sub(r" ?p\. ?a\.?$", "/a", re.sub(r"[()\[\]]", "", _folded(text)))
    size = Fraction(1)
    if multiple := _MULTIPLE.fullmatch(folded):
        size, folded = Fraction(10**6 if multiple[1].startswith("mio") else 1000), multiple[2]
    parts = [_SIZES.get(re.sub(r"[ .]", "", part)) for part in _PER.split(folded)]
    known = [part for part in parts if part]
    if len(known) < len(parts):
        return None
    size *= known[0][1]
    for _, divisor in known[1:]:
        size /= divisor
    return _Unit(tuple(measure for measure, _ in known), size)
