"""A spreadsheet once it has been read, whatever it was saved as, and how large it may be."""

import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, Self

from openpyxl.utils import get_column_letter

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number

MEGABYTE = 1024 * 1024
MAX_FILE_SIZE = 100 * MEGABYTE
MAX_UNPACKED_SIZE = 200 * MEGABYTE
MAX_PARTS = 1_000
MAX_SHEETS = 250
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 10_000_000
MAX_CELL_LENGTH = 32_767
MAX_MEMORY = 150 * MEGABYTE
# Excel pads a sheet with empty rows, up to its own last one.
LAST_ROW = 1_048_576
TALLEST_HEADING = 12  # in rows

READING = "Die Datei wird gelesen"
SAVE_AGAIN = "Bitte als XLSX oder CSV speichern."

# What Python needs beside the texts themselves.
_BYTES_A_ROW, _BYTES_A_CELL, _BYTES_A_TEXT = 140, 8, 50
BYTES_AN_ENTRY = 200  # of a list of styles or of merged cells


class TooLarge(Refusal):
    """This refusal says that the file is past one of the limits."""


class NumberCell(str):
    """This cell is a workbook's number. It has a decimal comma, whatever its column holds."""

    __slots__ = ("shown_places", "unit")
    unit: str  # that the cell's format writes beside the number
    shown_places: int | None  # None where the format shows all

    def __new__(cls, text: str, unit: str = "", shown_places: int | None = None) -> Self:
        cell = super().__new__(cls, text)
        cell.unit, cell.shown_places = unit, shown_places
        return cell


class Row(NamedTuple):
    """A row holds its cells as texts."""

    number: int  # as Excel counts it
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


@dataclass(frozen=True)
class Sheet:
    """A sheet holds trimmed texts, without empty rows and without empty cells at a row's end."""

    name: str  # empty where the file holds just this sheet
    rows: list[Row]
    is_hidden: bool = False
    wide_cells: tuple["Merge", ...] = ()  # merged over several columns, as headings are

    def reach_in(self, row: int) -> dict[int, int]:
        """Return the last column of each wide cell in a row, by its first."""
        return self._reaches.get(row, {})

    @cached_property
    def _reaches(self) -> dict[int, dict[int, int]]:
        reaches: dict[int, dict[int, int]] = {}
        for merge in self.wide_cells:
            for row in range(
                merge.first_row, min(merge.last_row, merge.first_row + TALLEST_HEADING) + 1
            ):
                reaches.setdefault(row, {})[merge.first_column] = merge.last_column
        return reaches

    def place(self, row: int, column: int | None = None) -> str:
        """`Zeile 7, Spalte C`, to begin a message with."""
        sheet = f"Blatt {quoted(self.name)}, " if self.name else ""
        return f"{sheet}Zeile {row}" + ("" if column is None else f", {column_name(column)}")


class Merge(NamedTuple):
    """A merge is an area of cells that were joined into one, by row number and column index."""

    first_row: int
    last_row: int
    first_column: int
    last_column: int


class Allowance:
    """An allowance is what one file may still take up, over all its sheets and members."""

    def __init__(self, max_rows: int | None = None) -> None:
        self.max_rows = max_rows or MAX_ROWS
        self.size, self.memory = MAX_UNPACKED_SIZE, MAX_MEMORY
        self.sheets, self.rows, self.cells = MAX_SHEETS, self.max_rows, MAX_CELLS
        self._texts: dict[str, str] = {}

    def unpack(self, size: int) -> None:
        self.size -= size
        if self.size < 0:
            raise Refusal(f"Die Datei ist entpackt größer als {MAX_UNPACKED_SIZE // MEGABYTE} MB.")

    def occupy(self, size: int) -> None:
        self.memory -= size
        if self.memory < 0:
            raise Refusal(
                f"Der Inhalt der Datei braucht mehr als {MAX_MEMORY // MEGABYTE} MB Speicher. "
                "Bitte aufteilen, oder Spalten weglassen, die nicht gebraucht werden."
            )

    def keep(self, text: str) -> str:
        """Count a new text against the limits, and return it."""
        if len(text) > MAX_CELL_LENGTH:
            raise too_many(MAX_CELL_LENGTH, "Zeichen in einer Zelle")
        self.occupy(sys.getsizeof(text) + _BYTES_A_TEXT)
        return text

    def share(self, text: str) -> str:
        """Return the one copy of a text that may stand in very many cells."""
        if (known := self._texts.get(text)) is None:
            known = self._texts[text] = self.keep(text)
        return known

    def collect(self, lines: Iterable[tuple[int, list[str]]]) -> list[Row]:
        """Return the rows of one sheet, from its numbered lines."""
        self.sheets -= 1
        if self.sheets < 0:
            raise too_many(MAX_SHEETS, "Blätter")
        rows = []
        for number, cells in lines:
            if number > LAST_ROW + MAX_ROWS:
                raise too_many(self.max_rows, "Zeilen")
            if not any(cells):
                continue
            while not cells[-1]:
                cells.pop()
            self.rows -= 1
            if self.rows < 0:
                raise too_many(self.max_rows, "Zeilen")
            check_width(len(cells))
            self._count_cells(len(cells))
            self.occupy(_BYTES_A_ROW)
            rows.append(Row(number, tuple(cells)))
        return rows

    def spread(self, rows: list[Row], merges: Iterable[Merge]) -> None:
        """Give each row the value of a cell that was merged over it.

        Only a figure spreads sideways too. A text that does so is a title or a heading.
        """
        number = attrgetter("number")
        for merge in merges:
            first = bisect_left(rows, merge.first_row, key=number)
            if first == len(rows) or rows[first].number != merge.first_row:
                continue
            if not (value := rows[first].cell(merge.first_column)):
                continue
            is_figure = isinstance(value, NumberCell) and not (value.isdecimal() and value[3:])
            end = (merge.last_column if is_figure else merge.first_column) + 1
            check_width(end)
            for at in range(first, bisect_right(rows, merge.last_row, key=number)):
                cells = [*rows[at].cells, *[""] * (end - len(rows[at].cells))]
                self._count_cells(max(len(cells) - len(rows[at].cells), 1))
                for column in range(merge.first_column, end):
                    cells[column] = cells[column] or value
                rows[at] = Row(rows[at].number, tuple(cells))

    def _count_cells(self, count: int) -> None:
        self.cells -= count
        if self.cells < 0:
            raise too_many(MAX_CELLS, "Zellen")
        self.occupy(count * _BYTES_A_CELL)


def wide_ones(merges: Iterable[Merge]) -> tuple[Merge, ...]:
    return tuple(merge for merge in merges if merge.last_column > merge.first_column)


def put_cell(cells: list[str], column: int, text: str) -> None:
    """Write into a row whose empty cells the file leaves out."""
    if not text:
        return
    if column >= len(cells):
        check_width(column + 1)
        cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = text


def column_name(column: int) -> str:
    return f"Spalte {get_column_letter(column + 1)}"


def too_many(limit: int, things: str) -> TooLarge:
    return TooLarge(f"Die Datei hat mehr als {format_number(limit)} {things}. Bitte aufteilen.")


def check_width(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise too_many(MAX_COLUMNS, "Spalten")


def check_size(size: int) -> None:
    if size > MAX_FILE_SIZE:
        raise Refusal(f"Die Datei ist größer als {MAX_FILE_SIZE // MEGABYTE} MB. Bitte aufteilen.")
