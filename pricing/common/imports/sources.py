"""A file on its way in, with the mappings that apply to it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from django.db import connection

from pricing.common.imports.mapping import SKIP, Assignment, Mapping, heading_key, headings_of
from pricing.common.imports.models import KeptMapping
from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import Sheet

_TAKE = "+"
_SHEET = "\nsheet "  # no heading's key begins like this


@dataclass
class Source:
    """A source is what an importer reads. Reading fills `mapping`, and the importer `outline`."""

    kind: str
    origin: str
    load: Callable[[], bytes]  # so that the content need not stay in memory beside its sheets
    chosen: Mapping = field(default_factory=Mapping)  # what staff have said about this file
    mapping: Mapping = field(init=False, default_factory=Mapping)
    outline: Outline = field(init=False, default_factory=Outline)

    def sheets(self, *, max_rows: int | None = None) -> list[Sheet]:
        """Read the file, and lay what staff have chosen over the mappings that were kept."""
        sheets = read_spreadsheet(self.load(), with_hidden=True, max_rows=max_rows)
        # „Tabelle2“ is in many workbooks, so a choice of sheets also rests on the first row.
        names = (_SHEET + heading_key(sheet.name) for sheet in sheets)
        self.outline.sheet_headings = [*sorted(names), *headings_of(sheets[0].rows[0])]
        self.settle(sheets)
        self.mapping = Mapping()
        for kept in self._kept():
            if kept.headings == self.outline.sheet_headings:
                self.mapping.sheets |= {name: to == _TAKE for name, to in kept.targets.items()}
                self.outline.uses_kept_sheets = True
            else:
                self.mapping.assignments.append(Assignment(kept.headings, kept.targets, True))
        self.mapping.assignments += self.chosen.assignments
        self.mapping.sheets |= self.chosen.sheets
        return sheets

    def settle(self, sheets: list[Sheet]) -> None:
        """Complete `chosen` once the sheets are known."""

    def keep_mapping(self) -> None:
        """Keep what staff have chosen, for later files with the same headings."""
        tables = (table for sheet in self.outline.sheets for table in sheet.tables)
        for table in tables:
            targets: dict[str, str] = {}
            for assignment in self.chosen.assignments:
                if table.headings and set(assignment.headings) <= set(table.headings):
                    targets |= assignment.targets
            keys = {column.key for column in table.columns}
            self._keep(table.headings, {key: to for key, to in targets.items() if key in keys})
        sheets = {
            name: _TAKE if is_taken else SKIP for name, is_taken in self.chosen.sheets.items()
        }
        self._keep(self.outline.sheet_headings, sheets)

    def _keep(self, headings: list[str], targets: dict[str, str]) -> None:
        if not targets:
            return
        for earlier in self._kept():
            if earlier.headings == headings:
                targets = earlier.targets | targets
                earlier.delete()  # the newest comes last, and so wins
        KeptMapping.objects.create(kind=self.kind, headings=headings, targets=targets)

    def _kept(self) -> list[KeptMapping]:
        # A file of index values can be tried before there is a database.
        if KeptMapping._meta.db_table not in connection.introspection.table_names():
            return []
        return list(KeptMapping.objects.filter(kind=self.kind))


def forget_mappings(*, kind: str, outline: Outline) -> None:
    """Delete the kept mappings that apply to the file with this outline."""
    tables = [set(table.headings) for sheet in outline.sheets for table in sheet.tables]
    for kept in KeptMapping.objects.filter(kind=kind):
        if kept.headings == outline.sheet_headings or any(set(kept.headings) <= t for t in tables):
            kept.delete()
