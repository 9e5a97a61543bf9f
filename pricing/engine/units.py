"""Units as price sheets write them, and how they convert."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from pricing.engine.errors import Refusal, quoted
from pricing.engine.formula import Node, nodes
from pricing.engine.rounding import as_decimal

EUROS_PER = {"€": Decimal(1), "ct": Decimal("0.01")}
DAYS_A_YEAR = 365


class Time(StrEnum):
    """This is the stretch of time that a price is for."""

    NONE = ""
    YEAR = "Jahr"
    MONTH = "Monat"
    DAY = "Tag"


@dataclass(frozen=True)
class Measure:
    """A measure is a unit that the product knows. Within a `dimension` they convert by `size`."""

    name: str
    dimension: str
    size: Fraction

    def in_units_of(self, other: "Measure") -> Fraction | None:
        """Return how many of `other` make one of this, or None if they measure different things."""
        return self.size / other.size if self.dimension == other.dimension else None


@dataclass(frozen=True)
class PriceUnit:
    """This is a unit taken apart: `€/m³/h/Jahr` is one euro `per` m³/h for a year's `time`."""

    euros: Decimal
    per: str
    time: Time


KWH = Measure("kWh", "Energie", Fraction(1))
KW = Measure("kW", "Leistung", Fraction(1))
_KNOWN = (
    KWH,
    Measure("MWh", "Energie", Fraction(1000)),
    Measure("GWh", "Energie", Fraction(1000**2)),
    Measure("MJ", "Energie", Fraction(10, 36)),
    Measure("GJ", "Energie", Fraction(10_000, 36)),
    KW,
    Measure("W", "Leistung", Fraction(1, 1000)),
    Measure("MW", "Leistung", Fraction(1000)),
    Measure("l/h", "Durchfluss", Fraction(1)),
    Measure("l/min", "Durchfluss", Fraction(60)),
    Measure("m³/h", "Durchfluss", Fraction(1000)),
    Measure("l", "Volumen", Fraction(1)),
    Measure("m³", "Volumen", Fraction(1000)),
    Measure("m²", "Fläche", Fraction(1)),
)
_MEASURES = {measure.name.casefold(): measure for measure in _KNOWN}
_SPELLINGS = {"m3": "m³", "cbm": "m³", "m2": "m²", "qm": "m²", "liter": "l"}
_TIMES = {
    **dict.fromkeys(["jahr", "a", "p.a.", "p. a."], Time.YEAR),
    **dict.fromkeys(["monat", "mon.", "mon", "mt."], Time.MONTH),
    **dict.fromkeys(["tag", "d"], Time.DAY),
}
# The end of "kW/Jahr", "kW·a", "kW und Jahr" or "kWa".
_TIME = re.compile(
    r"(?:^|\s*[/·*×]\s*|\s+(?:(?:und|u\.|je|pro|im)\s+)?|(?<=kW))"
    rf"({'|'.join(map(re.escape, _TIMES))})$",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(r"(?:[^\W\d]+\s+)?([1-9]\d{0,2}(?:\.?\d{3})?)\s*(\D.*)")
_THERMAL = re.compile(r"(?<=[wh])[ _]?\(?th\)?$")


@lru_cache(maxsize=512)
def read_price_unit(unit: str) -> PriceUnit:
    """Take a price's unit apart, and refuse one that does not start with a currency."""
    currency, *rest = (part.strip() for part in unit.split("/"))
    if currency not in EUROS_PER:
        raise Refusal(f"Die Einheit {quoted(unit)} muss mit € oder ct beginnen, etwa €/kW/Jahr.")
    per, time = _without_time("/".join(rest))
    return PriceUnit(EUROS_PER[currency], per, time)


@lru_cache(maxsize=512)
def measure_of(unit: str) -> Measure | None:
    """Return what `kWh/Jahr`, `m3/h` or `100 l/h` measures; None for a unit such as `Stück`."""
    name, _ = _without_time(unit.strip())
    if multiple := _MULTIPLE.fullmatch(name):
        single, count = measure_of(multiple[2]), int(multiple[1].replace(".", ""))
        return Measure(name, single.dimension, count * single.size) if single else None
    if whole := _named(name):
        return whole
    # "angefangene kW", "MWh Wärme"
    among_words = [measure for word in name.split() if (measure := _named(word))]
    return among_words[0] if len(among_words) == 1 and not re.search(r"[/\d]", name) else None


def price_conversion(unit: str, *, to: str) -> Fraction | None:
    """Return what a price in `unit` is multiplied by to be one in the unit `to`, if it can be."""
    given, wanted = read_price_unit(unit), read_price_unit(to)
    if (given.time or Time.YEAR) != (wanted.time or Time.YEAR):
        return None
    currency = Fraction(given.euros) / Fraction(wanted.euros)
    if given.per == wanted.per:
        return currency
    one, other = measure_of(given.per), measure_of(wanted.per)
    size = other.in_units_of(one) if one and other else None
    return currency * size if size else None


def in_ct_per_kwh(price: Decimal, unit: str) -> Decimal | None:
    """Return a price for energy in ct/kWh, as § 14 PAngV wants it; None for any other price."""
    conversion = price_conversion(unit, to="ct/kWh")
    return as_decimal(Fraction(price) * conversion, at_least=2) if conversion else None


def measures_kept(node: Node, measures: Mapping[str, Measure]) -> list[Measure]:
    """Return the units that a formula's result still has from the names in it.

    Adding, choosing and rounding keep a unit. Multiplying and dividing do not, since the formula
    may be converting it. More than one unit means that the formula mixes them.
    """
    match node:
        case nodes.Name():
            return [measures[node.name]] if node.name in measures else []
        case nodes.Bracket() | nodes.Negative() | nodes.Sum() | nodes.Call(function="min" | "max"):
            keeping = node.parts
        case nodes.Call(function="wenn"):
            keeping = node.parts[1:]
        case nodes.Call():
            keeping = node.parts[:1]
        case _:
            return []
    return list(dict.fromkeys(kept for part in keeping for kept in measures_kept(part, measures)))


def _named(name: str) -> Measure | None:
    parts = _THERMAL.sub("", name.casefold()).replace(" ", "").strip("()").split("/")
    return _MEASURES.get("/".join(_SPELLINGS.get(part, part) for part in parts))


def _without_time(unit: str) -> tuple[str, Time]:
    bare = unit[1:-1] if unit.startswith("(") and unit.endswith(")") else unit
    if found := _TIME.search(bare):
        return bare[: found.start()].strip("()"), _TIMES[found[1].lower()]
    return unit, Time.NONE
