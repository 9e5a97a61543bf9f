"""One row of a list, read by target, and the faults that name its cells."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from customers.exchange.tables import ListTable, cell_text
from pricing.common.spreadsheets.sheets import Row
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date, format_number

Value = TypeVar("Value")
Where = str | int  # the key of a target, or a column

_EXCEL_ERROR = re.compile(r"#(?:NV|N/A|[A-Z]+(?:/0)?[!?]|#+)")


class LineFaults(Exception):
    """These faults keep a line from being imported. Each argument is a message with its place."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        # The target and the bare text of each message that has no cell to point at.
        self.without_column: dict[str, tuple[str, str]] = {}


@dataclass(frozen=True, slots=True, eq=False)
class ListLine:
    """A line is one row of a table. `line["city"]` is its cell, and `"city" in line` its column."""

    table: ListTable
    row: Row
    position: int  # among the lines of all sheets

    def __contains__(self, key: str) -> bool:
        return key in self.table.columns

    def __getitem__(self, where: Where) -> str:
        column = self.column_of(where)
        return "" if column is None else cell_text(self.row, column)

    @property
    def place(self) -> str:
        return self.table.sheet.place(self.row.number)

    def column_of(self, where: Where) -> int | None:
        """Return the column of a target; of several, the first that this line fills."""
        if isinstance(where, int):
            return where
        if not (columns := self.table.columns.get(where)):
            return None
        if len(columns) == 1:
            return columns[0]
        return next((column for column in columns if cell_text(self.row, column)), columns[0])

    def read(self, where: Where, reader: Callable[[str], Value]) -> Value:
        """Read a cell, and let the preview show what was made of it."""
        try:
            value = reader(self[where])
        except Refusal as refusal:
            self.show_as_read(where, "nicht lesbar")
            raise self.faults({where: str(refusal)}) from refusal
        self.show_as_read(where, value)
        return value

    def read_all(self, readers: Mapping[str, Callable[[str], Any]]) -> dict[str, Any]:
        """Read the targets that have a column, and report the faults of all of them at once."""
        values = {}
        messages: list[str] = []
        for key, reader in readers.items():
            if key in self:
                try:
                    values[key] = self.read(key, reader)
                except LineFaults as faults:
                    messages += faults.args
        if messages:
            raise LineFaults(*messages)
        return values

    def show_as_read(self, where: Where, value: object) -> None:
        if (column := self.column_of(where)) is not None:
            self.table.show_as_read(self.row, column, shown(value))

    def faults(self, messages: Mapping[Any, str]) -> LineFaults:
        """Return an error to raise, from messages by target or by column."""
        placed = {
            f"{self._place(where)}: {text}": (where, text) for where, text in messages.items()
        }
        faults = LineFaults(*placed)
        for message, (where, text) in placed.items():
            if self._place(where) == self.place:
                faults.without_column[message] = where, text
        return faults

    @contextmanager
    def blaming(self, where: Where) -> Iterator[None]:
        """Report a refusal inside the block as a fault of this cell."""
        try:
            yield
        except Refusal as refusal:
            raise self.faults({where: str(refusal)}) from refusal

    def check_cells(self) -> None:
        """Refuse a line whose cells have slipped, or that holds one of Excel's error values."""
        for column in self.table.unsettled_columns:
            if cell := self.row.cell(column):
                raise LineFaults(
                    f"{self.place}: {quoted(cell)} steht rechts von der letzten Überschrift. "
                    "Sind die Zellen verrutscht? Sonst bitte die Spalte zuordnen oder auslassen."
                )
        for column, cell in enumerate(self.row.cells):
            is_error = cell.startswith("#") and _EXCEL_ERROR.fullmatch(cell)
            if is_error and any(column in each for each in self.table.columns.values()):
                raise self.faults({column: f"{quoted(cell)} ist eine Fehlermeldung von Excel."})

    def _place(self, where: Where) -> str:
        table = self.table
        target = table.known.get(where) if isinstance(where, str) else None
        for candidate in (where, *(target.stand_ins if target else ())):
            if (column := self.column_of(candidate)) is not None:
                heading = " ".join(table.heading.cell(column)[:80].split())
                place = table.sheet.place(self.row.number, column)
                return f"{place} ({heading})" if heading else place
        return self.place


class SeenLines:
    """This remembers which record each line has described, to find those that come twice."""

    def __init__(self, subject: str) -> None:
        self.subject = subject  # begins the message
        self._first: dict[str, tuple[ListLine, int]] = {}

    def is_repeat(self, line: ListLine, *, key: str, content: object) -> bool:
        """Tell whether an earlier line has said the same. One that said otherwise is a fault."""
        digest = hash(repr(content))
        first, first_digest = self._first.setdefault(key, (line, digest))
        if first_digest != digest:
            message = f"{self.subject} steht mit anderen Angaben schon in {first.place}."
            raise line.faults({"number": message})
        return first is not line


def shown(value: object) -> str:
    """Return a value that was read as the preview prints it."""
    match value:
        case None | "":
            return "keine Angabe"
        case date():
            return format_date(value)
        case Decimal():
            return format_number(value)
    return str(getattr(value, "label", value))
