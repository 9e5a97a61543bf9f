"""Importing a list: read and check every row, then save all of them or none."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import transaction
from import_export.fields import Field
from import_export.instance_loaders import BaseInstanceLoader
from import_export.resources import Resource
from tablib import Dataset

from customers.numbering import lock_numbers
from pricing.common.spreadsheets.columns import Table, find_table
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import MAX_ROWS, Row, Sheet, too_many
from pricing.engine.errors import Refusal, quoted

Cells = dict[str, str]

_DASHES = {"-", "–", "—", "--", "./.", "NULL"}
_EXCEL_ERROR = re.compile(r"#(?:NV|N/A|[A-Z]+(?:/0)?[!?]|#+)")
_FOOTER = re.compile(
    r"(?:summe|gesamt\w*|total|anzahl|seite|stand|erstellt|gedruckt|exportiert|ende|quelle)\b"
    r"|[\d.]+ (?:kunden|verträge|datensätze|einträge|zeilen)\b|[-=_*#]{3}|\(?[ck]\) |©",
    re.IGNORECASE,
)


class Outcome(StrEnum):
    NEW = "neu"
    CHANGED = "geändert"
    UNCHANGED = "unverändert"


@dataclass(frozen=True)
class Entry:
    """What one row does."""

    row: int
    outcome: Outcome
    record: Any
    note: str = ""


@dataclass
class Report:
    entries: list[Entry] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    ignored_headings: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        counts = Counter(entry.outcome for entry in self.entries)
        return ", ".join(f"{counts[outcome]} {outcome}" for outcome in Outcome)

    def records(self, outcome: Outcome) -> list[Any]:
        return [entry.record for entry in self.entries if entry.outcome == outcome]


class ListResource(Resource):
    """A resource whose rows are only collected, so that a preview writes and locks nothing."""

    number_prefix: ClassVar[str]
    preview_headings: ClassVar[tuple[str, ...]]
    # Columns that are understood but never exported, such as a separate house number.
    further_headings: ClassVar[dict[str, tuple[str, ...]]] = {}
    # Where to point when a faulty field has no column of its own.
    stand_ins: ClassVar[dict[str, tuple[str, ...]]] = {}

    table: Table

    class Meta:
        import_id_fields = ()
        instance_loader_class = BaseInstanceLoader
        skip_diff = True
        use_transactions = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.report = Report()
        for name, column in self.fields.items():
            column.column_name = name

    def find_table(self, sheets: list[Sheet]) -> Table:
        headings = {name: column.headings for name, column in self.fields.items()}
        return find_table(sheets, headings | self.further_headings)

    def entry_for(self, instance: Any, cells: Cells, row: int) -> Entry | None:
        """Compare a valid row with what is stored. None for the repeat of an earlier row."""
        raise NotImplementedError

    def preview(self, record: Any) -> list[str]:
        raise NotImplementedError

    def save(self) -> None:
        raise NotImplementedError

    def read(self, content: bytes, *, max_rows: int) -> None:
        table = self.table = self.find_table(read_spreadsheet(content))
        self.rows = [row for row in table.rows if not _is_footer(row)]
        if len(self.rows) > max_rows:
            raise too_many(max_rows, "Zeilen")
        if not self.rows:
            raise Refusal("Unter den Spaltenüberschriften steht keine Zeile.")
        self.report.ignored_headings = [
            cell
            for column, cell in enumerate(table.heading.cells)
            if cell and column not in table.columns.values()
        ]
        dataset = Dataset(headers=list(table.columns))
        dataset.extend([table.text(row, key) for key in table.columns] for row in self.rows)
        result = self.import_data(dataset)
        for failure in [*result.base_errors, *(row.errors[0] for row in result.error_rows)]:
            raise failure.error
        self.report.errors = [
            f"{self._place(self.rows[invalid.number - 1], key)}: {message}"
            for invalid in result.invalid_rows
            for key, messages in invalid.error_dict.items()
            for message in messages
        ]

    def require(self, *alternatives: str) -> None:
        if not self.table.columns.keys() & set(alternatives):
            where = self.table.sheet.place(self.table.heading.number)
            heading = self.fields[alternatives[0]].headings[0]
            raise Refusal(f"{where}: Die Spaltenüberschrift {quoted(heading)} fehlt.")

    def get_instance(self, instance_loader: Any, row: Cells) -> None:
        """Each row is read into a fresh record, which `entry_for` compares with the stored one."""

    def get_import_fields(self) -> list[Any]:
        # The library would work out their order anew for each row.
        return list(self.fields.values())

    def before_import_row(self, row: Cells, *, row_number: int, **options: Any) -> None:
        cells, width = self.rows[row_number - 1].cells, len(self.table.heading.cells)
        if len(cells) > width:
            raise ValidationError(
                f"{quoted(cells[-1])} steht rechts von der letzten Spaltenüberschrift. "
                "Sind die Spalten dieser Zeile verrutscht?"
            )
        for key, cell in row.items():
            if cell in _DASHES:
                row[key] = ""
            elif _EXCEL_ERROR.fullmatch(cell):
                raise ValidationError({key: f"{quoted(cell)} ist eine Fehlermeldung von Excel."})

    def save_instance(
        self, instance: Any, is_create: bool, row: Cells, *, row_number: int, **options: Any
    ) -> None:
        if entry := self.entry_for(instance, row, self.rows[row_number - 1].number):
            self.report.entries.append(entry)

    def save_m2m(self, *arguments: Any, **options: Any) -> None:
        pass

    @classmethod
    def get_display_name(cls) -> str:
        """The library's export view asks for this and the visible fields on each request."""
        return "Liste"

    def get_user_visible_fields(self) -> list[Field]:
        return [Field(column_name=heading) for heading in self.get_export_headers()]

    def get_export_fields(self, selected_fields: Any = None) -> list[Any]:
        return list(self.fields.values())

    def get_export_headers(self, selected_fields: Any = None) -> list[str]:
        return [column.headings[0] for column in self.fields.values()]

    def export_field(self, field: Any, instance: Any, **options: Any) -> object:
        return (
            field.dehydrate_method(instance) if field.dehydrate_method else field.export(instance)
        )

    def _place(self, row: Row, key: str) -> str:
        table = self.table
        for candidate in (key, *self.stand_ins.get(key, ())):
            if candidate in table.columns:
                return f"{table.place(row, candidate)} ({table.text(table.heading, candidate)})"
        return table.sheet.place(row.number)


@contextmanager
def faults_in(key: str) -> Iterator[None]:
    """Report a refusal as an error in the current row's column `key`."""
    try:
        yield
    except Refusal as refusal:
        raise ValidationError({key: str(refusal)}) from refusal


def import_list(
    *, resource: ListResource, content: bytes, dry_run: bool, max_rows: int = MAX_ROWS
) -> Report:
    if dry_run:
        resource.read(content, max_rows=max_rows)
        return resource.report
    with transaction.atomic():
        # The second of two imports waits here, and then finds the first one's records.
        lock_numbers(resource.number_prefix)
        resource.read(content, max_rows=max_rows)
        if not resource.report.errors:
            resource.save()
    return resource.report


def _is_footer(row: Row) -> bool:
    """A sum, a page number or a line of dashes, with too few cells to be a record."""
    filled = [cell for cell in row.cells if cell]
    is_rule = not any(map(str.isalnum, "".join(filled)))
    is_short = len(filled) <= 2 or all(not re.search(r"[^\W\d]", cell) for cell in filled[1:])
    return is_rule or (is_short and bool(_FOOTER.match(filled[0])))
