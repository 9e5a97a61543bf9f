"""The figures of a list, in the unit that we keep, wherever the list states its own.

A unit may stand in the cell or its format, in a column beside it, in the heading, in the row below
or above that, or in a title. Where two of them disagree, or none converts, the user is asked.
"""

import re
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache

from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable
from customers.exchange.unit_columns import UnitColumns
from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.columns import column_mark, plain, read_number
from pricing.common.spreadsheets.sheets import NumberCell
from pricing.common.spreadsheets.units import (
    convert,
    converts,
    is_currency,
    is_unit,
    same_unit,
    split_cell,
    split_heading,
)
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_amount
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.vat import Basis

MOST_TYPED_PLACES = 4  # a number with more is the result of a formula

_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}(?![\d.,])")
_UNIT_IN_TITLE = re.compile(r"\b(?:in|Einheit:?) ([^\s,;()]+)")


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """This says how the figures of one column are stored."""

    unit: str
    places: int | None = None  # at most
    basis: Basis | None = None  # of an amount of money
    always_rounds: bool = False
    needs_unit: bool = False  # since people use the heading for other units too
    own_headings: tuple[str, ...] = ()  # a unit in these is ours, and no statement of the list's


class FigureReader:
    """This reads the figures of one table for the contracts of one tariff version."""

    def __init__(self, table: ListTable, wanted: dict[int, Wanted], outline: Outline) -> None:
        self.table, self.wanted, self.outline = table, wanted, outline
        self.unit_columns = UnitColumns(table, {at: each.unit for at, each in wanted.items()})
        self._column_units = {column: self._units_of_column(column) for column in wanted}

    def read(self, line: ListLine, column: int) -> Decimal | None:
        """Return the figure in a cell, or None if the cell is empty."""
        if not line[column]:
            return None
        figure = line.read(column, lambda cell: self._figure(line, column, cell))
        line.show_as_read(column, format_amount(figure, self.wanted[column].unit))
        return figure

    def _figure(self, line: ListLine, column: int, cell: str) -> Decimal:
        wanted, title = self.wanted[column], self.table.column_title(column)
        if wanted.basis and _other_basis(wanted.basis).label in title.casefold():
            raise Refusal(f"Dieser Betrag wird {wanted.basis.label} gebraucht.")
        digits, own_unit = _digits_and_unit(cell)
        unit = self._unit(line, column, own_unit)
        is_converted = bool(unit) and not _is_spelling_of(unit, wanted.unit)
        if wanted.needs_unit and (is_converted or not unit):
            raise Refusal(
                f"Sind {quoted(cell)} Prozent? Dann schreiben Sie bitte „%“ in die Überschrift. "
                "Einen Nachlass in Euro tragen Sie beim Vertrag ein."
            )
        number = self._number(digits, column, places=None if is_converted else wanted.places)
        is_calculated = _is_calculated(number, digits, wanted)
        if is_converted:
            number = convert(number, unit, wanted.unit)
            self.outline.note(f"{title} wird von {unit} in {wanted.unit} umgerechnet.")
        places = wanted.places
        if places is None and is_calculated and isinstance(digits, NumberCell):
            places = None if is_converted else digits.shown_places
            places = None if places is None else max(places, 2)
        if places is not None and is_calculated and places_of(number.normalize()) > places:
            self.outline.note(f"{title} wird auf {places} Nachkommastellen gerundet.")
            return round_half_up(number, places)
        return number

    def _unit(self, line: ListLine, column: int, own_unit: str) -> str:
        """The unit of one cell. One that is typed behind the number is meant, whatever else."""
        cell = line[column]
        stated = self._column_units[column]
        beside = _without_basis(self.unit_columns.unit_of(line, column), self.wanted[column])
        units = [unit for unit in (own_unit, beside, *stated) if unit]
        # „€“ in a cell's format is short for the „€/MWh“ of its heading.
        full = [unit for unit in units if not any(_is_short_for(unit, other) for other in units)]
        is_typed = own_unit in full and not isinstance(cell, NumberCell)
        for other in full[1:] if not is_typed else ():
            if not _is_spelling_of(other, full[0]) and not _is_spelling_of(full[0], other):
                raise Refusal(
                    f"Für diese Zahl nennt die Liste zwei Einheiten: {full[0]} und {other}. "
                    "Bitte die falsche entfernen."
                )
        return full[0] if full else ""

    def _units_of_column(self, column: int) -> list[str]:
        table, wanted = self.table, self.wanted[column]
        heading = table.heading.cell(column)
        is_ours = plain(heading) in map(plain, wanted.own_headings)
        in_heading = split_heading(heading)[1]
        above = split_heading(table.titles[-1].cell(column))[1] if table.titles else ""
        stated = ["" if is_ours else in_heading, table.units.cell(column)]
        stated.append(above if converts(above, wanted.unit) else "")
        if in_heading or any(stated):
            return [unit.strip("[]() ").removeprefix("in ") for unit in stated if unit]
        in_titles = (unit for row in table.titles for unit in _UNIT_IN_TITLE.findall(row.text))
        return [unit for unit in in_titles if converts(unit, wanted.unit)]

    def _number(self, digits: str, column: int, *, places: int | None) -> Decimal:
        mark, is_coarse = self._marks[column], places is not None and places < 3
        if mark is None and not isinstance(digits, NumberCell) and _COMMA_GROUPED.match(digits):
            is_english = "." in self._marks.values()
            if is_english != is_coarse:
                raise Refusal(
                    f"{quoted(digits)} ist nicht eindeutig. Bitte ohne Tausenderzeichen schreiben."
                )
            mark = "." if is_english else None
        mark = mark or ("," if is_coarse else None)
        return read_number(digits, mark=mark, unit=self.wanted[column].unit)

    @cached_property
    def _marks(self) -> dict[int, DecimalMark | None]:
        """The decimal mark of each column, where its numbers tell."""
        return {
            column: column_mark(
                _digits_and_unit(cell)[0]
                for cell in set(self.table.cells_in(column))
                if not isinstance(cell, NumberCell)
            )
            for column in self.wanted
        }


def _without_basis(unit: str, wanted: Wanted) -> str:
    """An export says "€/MWh netto", and the second word has to fit as well."""
    bare, _, last_word = unit.rpartition(" ")
    if not wanted.basis or last_word.casefold() not in (basis.label for basis in Basis):
        return unit
    if last_word.casefold() != wanted.basis.label:
        raise Refusal(f"Dieser Betrag wird {wanted.basis.label} gebraucht, nicht in {unit}.")
    return bare


def _digits_and_unit(cell: str) -> tuple[str, str]:
    if isinstance(cell, NumberCell) and cell.endswith("%"):
        return NumberCell(cell.removesuffix("%").strip()), "%"
    if found := re.fullmatch(r"(€|EUR|\$|CHF) ?(\d.*)", cell):
        return found[2], found[1]
    return split_cell(cell)


def _is_calculated(number: Decimal, digits: str, wanted: Wanted) -> bool:
    """Whether a number has more places than anybody meant: too many to type, or hidden ones."""
    if wanted.always_rounds or places_of(number) > MOST_TYPED_PLACES:
        return True
    shown = digits.shown_places if isinstance(digits, NumberCell) else None
    return wanted.places is not None and shown is not None and shown < places_of(number)


@lru_cache(maxsize=1024)
def _is_spelling_of(theirs: str, ours: str) -> bool:
    """Whether there is nothing to convert. „Stk.“ and „Module“ are counts, which have no size."""
    if not is_unit(ours):
        return not is_unit(theirs) or (not ours and theirs != "%")
    return same_unit(theirs, ours) or _is_short_for(theirs, ours)


@lru_cache(maxsize=1024)
def _is_short_for(short: str, full: str) -> bool:
    currency, per, _ = full.partition("/")
    return bool(per) and is_currency(short) and same_unit(short, currency)


def _other_basis(basis: Basis) -> Basis:
    return Basis.GROSS if basis is Basis.NET else Basis.NET
