"""A spreadsheet once it has been read, whatever it was saved as, and how large it may be."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number

MEGABYTE = 1024 * 1024
MAX_FILE_SIZE = 100 * MEGABYTE
MAX_UNPACKED_SIZE = 200 * MEGABYTE
MAX_ROWS = 1_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_PARTS = 1_000


class NumberCell(str):
    """A workbook's number. It is written with a decimal comma, whatever its column holds."""


class Row(NamedTuple):
    number: int  # as Excel counts it
    cells: tuple[str, ...]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """Trimmed texts, without empty rows and without empty cells at the end of a row."""

    name: str  # empty where the file holds just this sheet
    rows: list[Row]

    def place(self, row: int, column: int | None = None) -> str:
        """`Zeile 7, Spalte C`, to begin a message with."""
        sheet = f"Blatt {quoted(self.name)}, " if self.name else ""
        letter = "" if column is None else f", Spalte {get_column_letter(column + 1)}"
        return f"{sheet}Zeile {row}{letter}"


class Allowance:
    """What one file may still take up. All its sheets and members draw on the same."""

    def __init__(self) -> None:
        self.size, self.rows, self.cells = MAX_UNPACKED_SIZE, MAX_ROWS, MAX_CELLS

    def unpack(self, size: int) -> None:
        self.size -= size
        if self.size < 0:
            raise Refusal(f"Die Datei ist entpackt größer als {MAX_UNPACKED_SIZE // MEGABYTE} MB.")

    def collect(self, lines: Iterable[list[str]]) -> list[Row]:
        rows = []
        for number, cells in enumerate(lines, start=1):
            self.cells -= len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                self.rows -= 1
                rows.append(Row(number, tuple(cells)))
            # Excel pads with empty rows up to its own last one, a little beyond our limit.
            if self.rows < 0 or number > 2 * MAX_ROWS:
                raise too_many(MAX_ROWS, "Zeilen")
            if len(cells) > MAX_COLUMNS:
                raise too_many(MAX_COLUMNS, "Spalten")
            if self.cells < 0:
                raise too_many(MAX_CELLS, "Zellen")
        return rows


def too_many(limit: int, things: str) -> Refusal:
    return Refusal(f"Die Datei hat mehr als {format_number(limit)} {things}. Bitte aufteilen.")


def check_size(size: int) -> None:
    if size > MAX_FILE_SIZE:
        raise Refusal(f"Die Datei ist größer als {MAX_FILE_SIZE // MEGABYTE} MB. Bitte aufteilen.")
