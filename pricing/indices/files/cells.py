"""What one cell of an index table says: a value with its unit and flags, or a base year."""

import re
from decimal import Decimal
from typing import NamedTuple

from pricing.common.spreadsheets.columns import read_number
from pricing.common.spreadsheets.sheets import NumberCell
from pricing.common.spreadsheets.units import split_cell
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.rounding import places_of, round_half_up
from pricing.indices.files.legend import DESTATIS, Legend, is_flag, split_marks
from pricing.indices.files.times import time_in

NO_VALUE = {
    *("", "...", "…", ". . .", "..", ".", "-", "--", "–", "—", "x", "X", "/", ":", "·"),
    *("k.A.", "k. A.", "n.v.", "n. v.", "n/a", "N/A", "n.a.", "NA", "NaN"),
}
# No statistic has more places. Beyond them, a number is the result of a division.
MOST_PLACES = 8

_NUMBER = re.compile(r"(?:€ ?)?[+\-−]?[.,]?\d[\d.,'’ ]*(?:E[+-]?\d+)?(?:,-)?")
_FLAGGED = re.compile(r"(.*\d|:) ?\(?([^\W\d]{1,12}\.?|@[A-Z])\)?|\((.*\d)\)")
_YEAR = r"((?:19|20)\d\d)"
_BASE = re.compile(
    rf"[(\[]?(?:Basis(?:jahr)?:? ?)?{_YEAR} ?[=≙] ?100(?:[.,]0)?(?!\d)[)\]]?"
    r"|\(?(?:Basis(?:jahr)?|base(?: year)?|(?:Umbasierung|umbasiert|Basiswechsel) auf)"
    rf":? ?{_YEAR}\b\)?",
    re.IGNORECASE,
)
_EUROSTAT_BASE = re.compile(r"(?<![^\s,.;])I(05|10|15|2[0-9])(?![^\s,.;:_])")
_RATE = re.compile(
    r"ver(?:ä|ae|a)nd(?:erung|\.)|\bchanges? (?:on|from|in|to)\b|rates? of change"
    r"|percentage change|\bvorjahr|\bvormonat|\bvorquartal|inflationsrate|\b[RP]CH_[A-Z]"
    r"|\bCH\d{4}\b|\(%\)|(?:^|in )(?:%|prozent|percent)$",
    re.IGNORECASE,
)


class IndexReading(NamedTuple):
    """A reading is an index value as it was published."""

    value: Decimal
    is_provisional: bool = False

    def __str__(self) -> str:
        """As it is typed: `105,7`, or `105,7 p` while provisional."""
        return format_number(self.value, grouped=False) + (" p" if self.is_provisional else "")


class Figure(NamedTuple):
    """A figure is a cell such as `2,05 €/MWh` or `114,3 p`, taken apart."""

    number: str
    unit: str = ""
    flags: tuple[str, ...] = ()  # footnote marks too


def split_figure(cell: str) -> Figure:
    if isinstance(cell, NumberCell):
        # A format can write a flag or a mark beside the number, too.
        is_marked = is_flag(cell.unit) or split_marks(f"0 {cell.unit}")[0] == "0"
        return Figure(cell, flags=(cell.unit,)) if is_marked else Figure(cell, cell.unit)
    if cell[-1:].isdecimal() or len(cell) > 60:
        return Figure(cell)
    if (measured := split_cell(cell))[1] not in ("", "%"):
        return Figure(*measured)
    text, flags = split_marks(cell)
    if (found := _FLAGGED.fullmatch(text)) and (found[3] or is_flag(found[2])):
        return Figure(found[1] or found[3], flags=(*flags, found[2] or "()"))
    number, unit = split_cell(text)
    return Figure(text, flags=flags) if unit == "%" else Figure(number, unit, flags)


def is_missing(cell: str) -> bool:
    return cell in NO_VALUE or (cell[0] in ":.-" and split_figure(cell).number in NO_VALUE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(split_figure(cell).number))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a sign for a missing one, and could not be a time."""
    return bool(cell) and (is_missing(cell) or is_number(cell)) and not time_in(cell)


def read_value(
    figure: Figure, *flags: str, mark: DecimalMark | None = None, legend: Legend = DESTATIS
) -> IndexReading:
    """Read a figure. `flags` stand beside it, and `mark` is its column's decimal mark."""
    value = read_number(figure.number, mark=mark)
    shown = figure.number.shown_places if isinstance(figure.number, NumberCell) else None
    if places_of(value) > MOST_PLACES and shown:
        value = round_half_up(value, shown)
    return IndexReading(value, any(legend.is_provisional(f) for f in (*figure.flags, *flags) if f))


def base_years_in(text: str) -> set[int]:
    return {int(plain or worded) for plain, worded in _BASE.findall(text)}


def with_eurostat_base(text: str) -> str:
    """Spell out Eurostat's unit `I15`."""
    found = _EUROSTAT_BASE.search(text)
    return f"{text} 20{found[1]}=100" if found and not base_years_in(text) else text


def without_base_year(text: str) -> str:
    return " ".join(_BASE.sub("", text).split()).strip(" ,;")


def is_rate(text: str) -> bool:
    return bool(_RATE.search(text))
