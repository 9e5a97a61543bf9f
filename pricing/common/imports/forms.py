"""The forms of the upload page and of the column mapping."""

from collections.abc import Iterator
from dataclasses import dataclass

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from pricing.common.imports.importers import Importer
from pricing.common.imports.mapping import SKIP, Mapping
from pricing.common.imports.outline import ColumnOutline, Outline, SheetOutline, TableOutline
from pricing.common.spreadsheets.sheets import MAX_FILE_SIZE, MEGABYTE, check_size
from pricing.engine.errors import Refusal

MOST_COLUMNS_SHOWN = 1_000


class ImportFileForm(forms.Form):
    """This form asks for the file alone. What kind it is shows in its content."""

    file = forms.FileField(
        label="Datei",
        allow_empty_file=True,
        help_text=f"Excel, LibreOffice, CSV oder ZIP, bis {MAX_FILE_SIZE // MEGABYTE} MB.",
        error_messages={"required": "Bitte wählen Sie eine Datei."},
    )

    def clean_file(self) -> UploadedFile:
        upload = self.cleaned_data["file"]
        try:
            check_size(upload.size)
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from refusal
        return upload


@dataclass(frozen=True)
class TableFields:
    """These are the fields of one table: a select for each column that is shown."""

    table: TableOutline
    columns: list[tuple[str, ColumnOutline, str]]  # with the label of its target
    same_as: str = ""  # the earlier sheet whose headings, and so whose mapping, it shares

    @property
    def unshown(self) -> int:
        return 0 if self.same_as else len(self.table.columns) - len(self.columns)


class MappingForm:
    """This form has a tick for each sheet and a choice for each column. Only changes count."""

    def __init__(self, outline: Outline, importer: Importer) -> None:
        self.outline = outline
        self.groups = {title: group for title, group in importer.target_groups().items() if group}
        self.targets = {SKIP: "nicht übernehmen"} | importer.targets()
        self.sheets = list(self._sheets())

    def apply(self, data: QueryDict, mapping: Mapping) -> bool:
        """Write into `mapping` what the user has changed, and say whether there is any."""
        has_changed = False
        for name, sheet, tables in self.sheets:
            if f"{name}-shown" in data and (name in data) != sheet.is_chosen:
                mapping.sheets[sheet.name], has_changed = name in data, True
            for fields in tables:
                changes = {
                    column.key: str(data[field])
                    for field, column, _ in fields.columns
                    if data.get(field) in self.targets and data[field] != column.target
                }
                if changes and not fields.table.is_fixed:
                    mapping.assign(fields.table.headings, changes)
                    has_changed = True
        return has_changed

    def _sheets(self) -> Iterator[tuple[str, SheetOutline, list[TableFields]]]:
        count = 0
        first_sheets: dict[tuple[str, ...], str] = {}
        for number, sheet in enumerate(self.outline.sheets):
            tables = []
            for table in sheet.tables:
                shape = (*table.headings, *(column.key for column in table.columns))
                first = first_sheets.setdefault(shape, sheet.name)
                if first != sheet.name:
                    tables.append(TableFields(table, [], same_as=first))
                    continue
                shown = enumerate(table.columns[: MOST_COLUMNS_SHOWN - count], start=count)
                columns = [
                    (f"column-{at}", column, self.targets.get(column.target, column.target))
                    for at, column in shown
                ]
                count += len(columns)
                tables.append(TableFields(table, columns))
            yield f"sheet-{number}", sheet, tables
