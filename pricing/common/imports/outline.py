"""What an importer took each sheet and column for, so that nothing is left out in silence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from pricing.common.imports.mapping import SKIP, Mapping, column_keys, headings_of
from pricing.common.spreadsheets.sheets import NumberCell, Row, Sheet, column_name
from pricing.engine.errors import Refusal, quoted

SAMPLES = 3
SAMPLE_LENGTH = 60
MOST_NOTES = 50
MOST_COLUMNS = 20_000
HEADING_SEARCH_ROWS = 50


@dataclass(frozen=True)
class Sample:
    """A sample is one of a column's first cells, and what was read from it if that differs."""

    cell: str
    read: str = ""


@dataclass(frozen=True)
class ColumnOutline:
    """This describes a column that holds data."""

    key: str  # by which a mapping names it
    letter: str
    heading: str
    target: str
    samples: list[Sample]

    @property
    def name(self) -> str:
        return self.heading or self.letter


@dataclass(frozen=True)
class TableOutline:
    """This describes the columns under one row of headings."""

    headings: list[str]
    columns: list[ColumnOutline]
    empty: list[str]  # the headings of the columns without data
    is_fixed: bool = False  # the file's format says what each column is
    uses_kept: bool = False  # a mapping that was kept from an earlier file


@dataclass
class SheetOutline:
    """This describes a sheet, with the reason why it was left out if it was."""

    name: str
    rows: int
    tables: list[TableOutline] = field(default_factory=list)
    omission: str = ""
    is_chosen: bool = True


@dataclass
class Outline:
    """An outline holds all sheets of a file, and notes on what was not read as it is written."""

    sheets: list[SheetOutline] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sheet_headings: list[str] = field(default_factory=list)  # by which a choice of sheets is kept
    uses_kept_sheets: bool = False

    def open_sheet(self, sheet: Sheet, mapping: Mapping) -> SheetOutline:
        """Add a sheet. It comes with an omission if it is not to be read."""
        entry = SheetOutline(sheet.name, len(sheet.rows), is_chosen=mapping.takes(sheet))
        if not entry.is_chosen:
            entry.omission = "abgewählt" if sheet.name in mapping.sheets else "ausgeblendet"
        self.sheets.append(entry)
        return entry

    def add_table(self, sheet: SheetOutline, table: TableOutline) -> None:
        """Add a table, unless it repeats the headings of the sheet's earlier ones."""
        if table.headings and any(known.headings == table.headings for known in sheet.tables):
            return
        sheet.tables.append(table)
        if sum(len(each.columns) for entry in self.sheets for each in entry.tables) > MOST_COLUMNS:
            raise Refusal("Die Datei hat zu viele Tabellen und Spalten. Bitte aufteilen.")

    def note(self, text: str) -> None:
        if text and text not in self.notes and len(self.notes) < MOST_NOTES:
            self.notes.append(text)

    @property
    def uses_kept(self) -> bool:
        tables = (table for sheet in self.sheets for table in sheet.tables)
        return self.uses_kept_sheets or any(table.uses_kept for table in tables)

    @property
    def columns_left_out(self) -> list[str]:
        names = (
            column.name
            for sheet in self.sheets
            for table in sheet.tables
            for column in table.columns
            if column.target == SKIP
            and not (sheet.omission and sheet.name)  # else the sheet is named
        )
        return list(dict.fromkeys(names))

    @property
    def sheets_left_out(self) -> list[str]:
        return [f"{quoted(s.name)} ({s.omission})" for s in self.sheets if s.omission and s.name]


def outline_table(
    heading: Row,
    rows: list[Row],
    targets: dict[int, str],
    *,
    mapping: Mapping,
    read: Callable[[Row, int], str] = lambda row, column: "",
    titles: dict[int, str] | None = None,
    is_fixed: bool = False,
) -> TableOutline:
    """Describe a table. `read` says what was made of a cell; `titles` are fuller headings."""
    width = max((len(row.cells) for row in rows), default=0)
    columns, empty = [], []
    for column, key in enumerate(column_keys(heading, width)):
        title = _short((titles or {}).get(column) or heading.cell(column))
        filled = (row for row in rows if column < len(row.cells) and row.cells[column])
        samples = [_sample(row, column, read) for row in islice(filled, SAMPLES)]
        if samples:
            target = targets.get(column, SKIP)
            columns.append(ColumnOutline(key, column_name(column), title, target, samples))
        elif title:
            empty.append(title)
    uses_kept = not is_fixed and any(each.is_kept for each in mapping.fitting(heading))
    return TableOutline(headings_of(heading), columns, empty, is_fixed, uses_kept)


def likely_heading(rows: Iterable[Row]) -> Row:
    """Return the row that looks like headings though none is known, or else an empty one."""
    top = list(islice(rows, HEADING_SEARCH_ROWS))
    widths = sorted(sum(map(bool, row.cells)) for row in top)
    for row, width in ((row, sum(map(bool, row.cells))) for row in top):
        if width >= max(widths[len(widths) // 2] * 0.7, min(widths[-1], 2)):
            has_data = any(
                cell[0].isdecimal() and cell[-1].isdecimal() for cell in row.cells if cell
            )
            return Row(row.number - 1, ()) if has_data else row
    return Row(0, ())


def _sample(row: Row, column: int, read: Callable[[Row, int], str]) -> Sample:
    cell = row.cell(column)
    shown = f"{cell} {cell.unit}".strip() if isinstance(cell, NumberCell) else cell
    try:
        result = read(row, column)
    except Refusal:
        result = "nicht lesbar"
    return Sample(_short(shown), "" if result == shown else _short(result))


def _short(text: str) -> str:
    line = " ".join(text[: 4 * SAMPLE_LENGTH].split())
    return line if len(line) <= SAMPLE_LENGTH else f"{line[:SAMPLE_LENGTH]}…"
