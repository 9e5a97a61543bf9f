"""Numbers as Germans type and read them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Literal

from pricing.engine.errors import Refusal, quoted
from pricing.engine.rounding import MAX_PLACES, Exact, as_decimal, places_of

DecimalMark = Literal[",", "."]

MAX_DIGITS = 24
NBSP = "\u00a0"

_GERMAN_MARKS = str.maketrans(",.", ".,")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_CURRENCY = re.compile(r"^(?:€|EUR)\s*|\s*(?:€|EUR|Euro)$", re.IGNORECASE)
_READINGS: dict[DecimalMark, re.Pattern[str]] = {
    ",": re.compile(r"[+-]?(?:[1-9]\d{0,2}(?:\.\d{3})+|\d+|(?=,))(?:,\d+)?", re.ASCII),
    ".": re.compile(r"[+-]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+|(?=\.))(?:\.\d+)?", re.ASCII),
}


class AmbiguousNumber(Refusal):
    """A number has two readings: `1.050` may be a thousand and fifty, or one and a bit."""


def parse_number(
    text: str, *, mark: DecimalMark | None = None, places: int | None = None, unit: str = ""
) -> Decimal:
    """Read a number with the places it was given.

    A comma is decimal, and a point before three digits is refused as ambiguous. That is settled
    by `mark`, the decimal mark of the rest of a column, or by a field with fewer than 3 `places`.
    """
    if mark is None and places is not None and places < 3:
        mark = ","
    readings = _readings(text, unit)
    if not readings:
        raise Refusal(f"{quoted(text.strip())} ist keine Zahl. Beispiel: 1.234,5")
    if len(set(readings.values())) > 1 and mark is None and "." in text:
        raise AmbiguousNumber(
            f"{quoted(text.strip())} ist nicht eindeutig. Bitte {readings[',']} "
            f"oder {format_number(readings['.'])} schreiben."
        )
    number = readings.get(mark or ",", next(iter(readings.values())))
    if len(f"{number:f}") > MAX_DIGITS:
        raise Refusal(f"{quoted(text.strip())} hat zu viele Stellen (höchstens {MAX_DIGITS}).")
    if places is not None and (Fraction(number) * 10**places).denominator > 1:
        allowed = (
            f"darf höchstens {places} Nachkommastellen haben" if places else "ist keine ganze Zahl"
        )
        raise Refusal(f"{quoted(text.strip())} {allowed}.")
    return number


def decimal_mark(texts: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark that a column's unambiguous numbers agree on."""
    marks = {next(iter(found)) for text in texts if len(found := _readings(text)) == 1}
    return marks.pop() if len(marks) == 1 else None


def _readings(text: str, unit: str = "") -> dict[DecimalMark, Decimal]:
    bare = text.strip()
    if unit and bare.lower().endswith(unit.lower()):
        bare = bare[: -len(unit)].strip()
    bare = _CURRENCY.sub("", bare[: 4 * MAX_DIGITS]).replace("−", "-").replace("–", "-")
    bare = re.sub(r"(?<=\d),--?$", ",00", _SPACED_THOUSANDS.sub("", bare))
    return {
        mark: Decimal(bare.replace("." if mark == "," else ",", "").replace(",", "."))
        for mark, pattern in _READINGS.items()
        if pattern.fullmatch(bare)
    }


def format_number(value: Exact, *, grouped: bool = True, signed: bool = False) -> str:
    """Write `1.234,50`. A decimal keeps its places; a fraction that runs on ends in `…`.

    Form fields and files take `grouped=False`, which always reads back as the same number.
    """
    shown = value if isinstance(value, Decimal) else as_decimal(value)
    if grouped and _stands_for_a_fraction(shown):
        shown = as_decimal(shown)
    digits = format(shown, ",f" if grouped else "f").translate(_GERMAN_MARKS)
    if not shown:
        digits = digits.removeprefix("-")
    elif signed and shown > 0:
        digits = f"+{digits}"
    is_exact = shown is value or shown.as_integer_ratio() == value.as_integer_ratio()
    return digits if is_exact else f"{digits}…"


def _stands_for_a_fraction(value: Decimal) -> bool:
    """A mean that runs on is stored with all the places that there are, as in 101,8916666667."""
    return places_of(value) >= MAX_PLACES and abs(value) >= 1


def format_amount(value: Exact, unit: str = "€", *, signed: bool = False) -> str:
    """Write `4,82 ct/kWh`, held together by a no-break space."""
    number = format_number(value, signed=signed)
    return f"{number}{NBSP}{unit}" if unit else number


def format_date(day: date) -> str:
    """Write `01.07.2021`."""
    return f"{day.day:02}.{day.month:02}.{day.year}"
