"""Importing a list: every row is read and checked, and all of them are saved or none.

The rows pass in batches, so that a long list needs little more memory than its cells.
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar

from django.db import transaction

from customers.exchange.errors import ListErrors
from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.tables import ListTable, Target, find_list_table
from customers.numbering import lock_numbers
from pricing.common.batches import batches
from pricing.common.imports.outline import Outline, SheetOutline
from pricing.common.imports.sources import Source
from pricing.common.progress import report_progress
from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number

MAX_LIST_ROWS = 200_000
MOST_ERRORS = 1_000  # after which the rest of the list is not read
LINES_A_BATCH = 1_000


class RowOutcome(StrEnum):
    """The outcome says what a row does to the stored records."""

    NEW = "neu"
    CHANGED = "geändert"
    UNCHANGED = "unverändert"
    SKIPPED = "übergangen"

    @classmethod
    def of(cls, *, is_known: bool, has_changed: bool) -> "RowOutcome":
        if not is_known:
            return cls.NEW
        return cls.CHANGED if has_changed else cls.UNCHANGED


@dataclass(frozen=True)
class ListEntry:
    """An entry says what one line does, and to which record."""

    line: ListLine
    outcome: RowOutcome
    record: Any  # None if the line is skipped
    note: str = ""
    needs_confirming: bool = False  # in the preview; a command only prints the note


@dataclass
class ListReport:
    """A report counts a list's entries by outcome. With an error, none of them is saved."""

    counts: Counter[RowOutcome] = field(default_factory=Counter)
    errors: list[str] = field(default_factory=list)
    to_confirm: int = 0
    fingerprint: str = ""  # of what the entries do
    summary: str = ""

    @property
    def verdict(self) -> str:
        at_least = "Mindestens " if len(self.errors) >= MOST_ERRORS else ""
        return f"{at_least}{format_number(len(self.errors))} Fehler"


class ListReader(ABC):
    """A reader knows one kind of list. It serves for one import, and remembers the lines seen."""

    number_prefixes: ClassVar[tuple[str, ...]]
    max_rows: ClassVar[int] = MAX_LIST_ROWS
    preview_headings: ClassVar[tuple[str, ...]]
    outline: Outline  # takes notes on the list as a whole

    @property
    @abstractmethod
    def target_groups(self) -> dict[str, Sequence[Target]]:
        """All that a column can stand for, under the titles that the preview shows."""

    @abstractmethod
    def guess_columns(self, table: ListTable) -> None:
        """Make the first guess at the columns that staff have not assigned."""

    @abstractmethod
    def missing_targets(self, table: ListTable) -> list[str]:
        """Return the keys of the targets without which this table is no such list."""

    @abstractmethod
    def open_table(self, table: ListTable) -> None:
        """Look at whole columns, to settle how their numbers and dates are written."""

    @abstractmethod
    def open_batch(self, lines: list[ListLine]) -> None:
        """Load the stored records that these lines speak of."""

    @abstractmethod
    def entry_for(self, line: ListLine) -> ListEntry | None:
        """Compare a line with what is stored. The repeat of an earlier line has no entry."""

    @abstractmethod
    def save_batch(self, entries: list[ListEntry]) -> None:
        """Save the entries of the open batch."""

    @abstractmethod
    def preview(self, entry: ListEntry) -> list[str]:
        """Return the texts that stand under the `preview_headings`."""

    def open_list(self, lines: list[ListLine], *, saves: bool) -> str:
        """Settle what depends on all lines at once, and return a fingerprint of that."""
        return ""

    def summary(self, counts: Counter[RowOutcome]) -> str:
        return summary_of(counts)

    def close_table(self, table: ListTable) -> dict[int, str]:
        """Return the columns whose meaning has only shown while the rows were read."""
        return {}

    @property
    def targets(self) -> list[Target]:
        return [target for group in self.target_groups.values() for target in group]


def import_list(
    *,
    reader: ListReader,
    source: Source,
    dry_run: bool,
    seen: str | None = None,
    on_entry: Callable[[ListEntry], None] = lambda entry: None,
) -> ListReport:
    """Check a list and, unless it has an error or this is a dry run, save it.

    `seen` is the fingerprint of the dry run that the user has confirmed.
    """
    reader.outline = source.outline
    tables = _find_tables(reader, source)
    try:
        lines = _lines_of(reader, tables)
        with nullcontext() if dry_run else transaction.atomic():
            if not dry_run:
                # The second of two imports waits here, and then finds the first one's records.
                for prefix in reader.number_prefixes:
                    lock_numbers(prefix)
            report = _read_lines(reader, lines, saves=not dry_run, on_entry=on_entry)
            if seen is not None:
                message = "Die gespeicherten Daten haben sich geändert. Bitte erneut prüfen."
                refuse_if_stale(seen=seen, current=report.fingerprint, message=message)
            if report.errors and not dry_run:
                transaction.set_rollback(True)
        return report
    finally:
        for table, sheet in tables.items():
            outline = table.outline(source.mapping, reader.close_table(table))
            source.outline.add_table(sheet, outline)


def _find_tables(reader: ListReader, source: Source) -> dict[ListTable, SheetOutline]:
    tables = {}
    for sheet in source.sheets(max_rows=reader.max_rows):
        entry = source.outline.open_sheet(sheet, source.mapping)
        if entry.is_chosen:
            table = find_list_table(sheet, reader.targets, source.mapping)
            reader.guess_columns(table)
            entry.omission = _what_is_missing(reader, table)
            tables[table] = entry
    return tables


def _what_is_missing(reader: ListReader, table: ListTable) -> str:
    if missing := [quoted(table.known[key].label) for key in reader.missing_targets(table)]:
        return f"keine Spalte für {', '.join(missing)}"
    return "" if table.rows else "keine Zeile unter den Überschriften"


def _lines_of(reader: ListReader, tables: dict[ListTable, SheetOutline]) -> list[ListLine]:
    """The lines of all sheets that hold such a list. The outline names the other sheets."""
    usable = [table for table, sheet in tables.items() if not sheet.omission]
    if not tables:
        raise Refusal("Bitte mindestens ein Blatt auswählen.")
    if not usable:
        closest = max(tables, key=lambda table: len(table.targets))
        advice = " Bitte die Spalten zuordnen: in der Vorschau, oder beim Befehl mit --map."
        raise Refusal(
            f"{closest.sheet.place(max(closest.heading.number, 1))}: Die Liste hat "
            f"{tables[closest].omission}.{advice if reader.missing_targets(closest) else ''}"
        )
    for table in usable:
        table.check_no_rivals()
        reader.open_table(table)
        for row in table.footers[:3]:
            place = table.sheet.place(row.number)
            reader.outline.note(f"{place} ist eine Summe oder Fußzeile: {quoted(row.text)}")
    rows = ((table, row) for table in usable for row in table.rows)
    return [ListLine(table, row, position) for position, (table, row) in enumerate(rows)]


def _read_lines(
    reader: ListReader, lines: list[ListLine], *, saves: bool, on_entry: Callable[[ListEntry], None]
) -> ListReport:
    report, errors = ListReport(fingerprint=reader.open_list(lines, saves=saves)), ListErrors()
    step = "Die Liste wird gespeichert" if saves else "Die Liste wird geprüft"
    # Lines that bring a number come first, so that none of their numbers is given to another.
    lines.sort(key=lambda line: not line["number"])
    for count, batch in enumerate(batches(lines, LINES_A_BATCH)):
        report_progress(step, count * LINES_A_BATCH, len(lines))
        reader.open_batch(batch)
        entries = []
        for line in batch:
            try:
                line.check_cells()
                if entry := reader.entry_for(line):
                    entries.append(entry)
            except LineFaults as faults:
                errors.add(line, faults)
        effects = [(entry.line.row.number, entry.outcome, entry.note) for entry in entries]
        report.fingerprint = fingerprint(report.fingerprint, effects, len(errors))
        if saves and not errors:
            reader.save_batch(entries)
        for entry in entries:
            report.counts[entry.outcome] += 1
            report.to_confirm += entry.needs_confirming
            on_entry(entry)
        if len(errors) >= MOST_ERRORS:
            break
    report.errors, report.summary = errors.messages(), reader.summary(report.counts)
    return report


def summary_of(counts: Counter[RowOutcome]) -> str:
    named = [each for each in RowOutcome if each != RowOutcome.SKIPPED or counts[each]]
    return ", ".join(f"{format_number(counts[each])} {each}" for each in named)


def records_of(entries: list[ListEntry], outcome: RowOutcome) -> list[Any]:
    return [entry.record for entry in entries if entry.outcome == outcome]
