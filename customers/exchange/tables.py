"""The table on one sheet of a list: its headings, its rows, and what each column is taken for."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from pricing.common.imports.mapping import SKIP, Mapping, column_keys, is_letter_key
from pricing.common.imports.outline import (
    HEADING_SEARCH_ROWS,
    SAMPLES,
    TableOutline,
    likely_heading,
    outline_table,
)
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Row, Sheet, column_name
from pricing.common.spreadsheets.units import is_unit, split_heading
from pricing.engine.errors import Refusal, quoted

UNSETTLED = "bitte wählen"  # in the preview, for data to the right of the last heading
CELLS_LOOKED_AT = 200  # where a column's content decides what it is

_DASHES = {"-", "–", "—", "--", "./.", "NULL", "n/a", "k. A.", "k.A."}
_FOOTER = re.compile(
    r"(?:summe|gesamt\w*|total|anzahl|seite|stand|erstellt|gedruckt|exportiert|ende|quelle)\b"
    r"|[\d.]+ (?:kunden|verträge|datensätze|einträge|zeilen)\b|[-=_*#]{3}|\(?[ck]\) |©",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Target:
    """A target is something that a column can stand for. Its label heads it in an export."""

    key: str
    label: str
    synonyms: tuple[str, ...] = ()
    # These may mean something else. They count if they hold data and no surer column does.
    vague_synonyms: tuple[str, ...] = ()
    may_repeat: bool = False  # in several columns, of which each row's first filled one counts
    stand_ins: tuple[str, ...] = ()  # the targets to point at if a fault here has no column


@dataclass(eq=False)
class ListTable:
    """A list table holds the records of one sheet, and each column's target."""

    sheet: Sheet
    heading: Row
    titles: list[Row]  # above the heading
    rows: list[Row]
    known: dict[str, Target]
    chosen: dict[int, str]  # by staff, who may also have chosen to skip a column
    guessed: dict[int, str] = field(default_factory=dict)
    units: Row = field(default=Row(0, ()))  # the row below the heading, if it holds units
    footers: list[Row] = field(default_factory=list)
    _readings: dict[int, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))

    @property
    def targets(self) -> dict[int, str]:
        return self.guessed | self.chosen

    @cached_property
    def width(self) -> int:
        return max(len(row.cells) for row in (self.heading, *self.rows))

    @property
    def free_columns(self) -> list[int]:
        taken = self.targets
        return [column for column in range(self.width) if column not in taken]

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """The columns of each target. Ask only once all guesses are made."""
        columns = defaultdict(list)
        for column, key in (self.chosen | self.guessed).items():
            if key != SKIP:
                columns[key].append(column)
        return dict(columns)

    @cached_property
    def unsettled_columns(self) -> list[int]:
        """Those right of the last heading, whose cells may have slipped out of their place."""
        headed = len(self.heading.cells)
        beyond = (column for column in self.free_columns if 0 < headed <= column)
        return [column for column in beyond if not self.holds_only_units(column)]

    def has(self, *keys: str) -> bool:
        """Tell whether a column stands for any of these targets."""
        return not set(keys).isdisjoint(self.targets.values())

    def guess(self, column: int, key: str) -> None:
        """Take a column for a target, unless staff have decided on it."""
        if column not in self.chosen:
            self.guessed[column] = key

    def free_column_headed(self, *headings: str) -> int | None:
        wanted = set(map(plain, headings))
        return next(
            (at for at in self.free_columns if plain(self.heading.cell(at)) in wanted), None
        )

    def cells_in(self, column: int) -> Iterator[str]:
        """Yield the filled cells of a column."""
        return filter(None, (cell_text(row, column) for row in self.rows))

    def cells_of(self, *keys: str) -> Iterator[str]:
        for key in keys:
            for column in self.columns.get(key, ()):
                yield from self.cells_in(column)

    def first_cells(self, column: int) -> list[str]:
        return list(islice(self.cells_in(column), CELLS_LOOKED_AT))

    def holds_only_units(self, column: int) -> bool:
        """A lone letter may be anything: „m“ and „w“ are genders too."""
        cells = self.first_cells(column)
        return bool(cells) and all(is_unit(cell) and cell[1:] for cell in cells)

    def column_title(self, column: int) -> str:
        return quoted(heading) if (heading := self.heading.cell(column)) else column_name(column)

    def show_as_read(self, row: Row, column: int, text: str) -> None:
        """Keep what was made of a cell, if it is among the first, which the preview shows."""
        readings = self._readings[column]
        if row.number in readings or (len(readings) < SAMPLES and row.cell(column)):
            readings[row.number] = text

    def check_no_rivals(self) -> None:
        """Refuse two columns that stand for one target and differ."""
        for key, (first, *others) in self.columns.items():
            if key in self.known and self.known[key].may_repeat:
                continue
            for other in others:
                if any(row.cell(first) != row.cell(other) for row in self.rows):
                    raise Refusal(
                        f"{self.sheet.place(self.heading.number, other)}: "
                        f"{self.column_title(other)} bedeutet dasselbe wie "
                        f"{self.column_title(first)}. Bitte eine der Spalten anders zuordnen "
                        "oder auslassen."
                    )

    def outline(self, mapping: Mapping, further_targets: dict[int, str]) -> TableOutline:
        return outline_table(
            self.heading,
            self.rows,
            dict.fromkeys(self.unsettled_columns, UNSETTLED) | further_targets | self.targets,
            mapping=mapping,
            read=lambda row, column: self._readings[column].get(row.number, ""),
        )


def cell_text(row: Row, column: int) -> str:
    """Return a cell, or nothing for the dashes that stand for an empty one."""
    cell = row.cell(column)
    return "" if cell in _DASHES else cell


def find_list_table(sheet: Sheet, targets: Sequence[Target], mapping: Mapping) -> ListTable:
    """Find a sheet's heading and records. No column is guessed yet."""
    heading = _find_heading(sheet, targets, mapping)
    titles = [row for row in sheet.rows[:HEADING_SEARCH_ROWS] if row.number < heading.number]
    below = [row for row in sheet.rows if row.number > heading.number]
    known = {target.key: target for target in targets}
    # A kept mapping may name the input of a tariff that is gone.
    chosen = {at: key for at, key in mapping.targets(heading).items() if key in (*known, SKIP)}
    table = ListTable(sheet, heading, titles, rows=[], known=known, chosen=chosen)
    if below and heading.cells and _is_row_of_units(below[0]):
        table.units = below[0]
    # A printed list repeats its head on each page.
    repeated = {row.cells for row in (heading, table.units, *titles)}
    for row in below:
        if row.cells not in repeated and any(map(str.isalnum, "".join(row.cells))):
            (table.footers if _is_footer(row) else table.rows).append(row)
    return table


def guess_by_headings(
    table: ListTable, targets: Iterable[Target], *, reserved: Iterable[int] = ()
) -> None:
    """Give each target the columns whose headings name it, unless staff have given it one."""
    by_name = defaultdict(list)
    for column in sorted(set(table.free_columns) - set(reserved)):
        for name in heading_names(table.heading.cell(column)):
            by_name[name].append(column)

    def headed(*headings: str) -> list[int]:
        found = (column for heading in headings for column in by_name.get(plain(heading), ()))
        return [column for column in dict.fromkeys(found) if column not in table.guessed]

    def filled(columns: list[int]) -> list[int]:
        return [column for column in columns if any(table.cells_in(column))]

    for target in targets:
        sure, vague = headed(target.label, *target.synonyms), headed(*target.vague_synonyms)
        if target.may_repeat:
            columns = filled(sure + vague) or sure[:1]
        elif table.has(target.key):
            continue
        else:
            columns = filled(sure) or filled(vague)[:1] or sure[:1]
        table.guessed |= dict.fromkeys(columns, target.key)


def heading_names(heading: str) -> set[str]:
    """Return a heading in plain letters, both with and without the unit in it."""
    return {plain(heading), plain(split_heading(heading)[0])} - {""}


def _find_heading(sheet: Sheet, targets: Sequence[Target], mapping: Mapping) -> Row:
    """The row with most known headings. One alone proves little: „Firma“ is a salutation too."""
    names = {plain(name) for each in targets for name in (each.label, *each.synonyms)}
    names |= {plain(name) for each in targets for name in each.vague_synonyms}

    def count_known(row: Row) -> int:
        mapped = {key for each in mapping.fitting(row) for key in each.targets}
        known = sum(
            plain(cell) in names or (key in mapped and not is_letter_key(key))
            for cell, key in zip(row.cells, column_keys(row), strict=True)
        )
        return known - 2 * any(cell.isdecimal() for cell in row.cells) * (known < 4)

    best = max(sheet.rows[:HEADING_SEARCH_ROWS], key=count_known)
    if count_known(best) > 1:
        return best
    likely = likely_heading(sheet.rows)
    return likely if likely.cells or count_known(best) < 1 else best


def _is_row_of_units(row: Row) -> bool:
    others = [cell for cell in row.cells if not is_unit(cell)]
    return len(others) < len(row.cells) and not re.search(r"\d", "".join(others))


def _is_footer(row: Row) -> bool:
    """A sum or a page number, with too few cells to be a record."""
    filled = [cell for cell in row.cells if cell]
    if not _FOOTER.match(filled[0]):
        return False
    return len(filled) <= 2 or not any(re.search(r"[^\W\d]", cell) for cell in filled[1:])
