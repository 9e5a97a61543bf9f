"""The reader and the writer, as django-import-export wants them."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils import timezone
from import_export.admin import ExportMixin, ImportMixin
from import_export.formats.base_formats import Format
from tablib import Dataset
from unfold.contrib.import_export.forms import ExportForm, ImportForm

from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import MAX_FILE_SIZE, MEGABYTE, Sheet, check_size
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal


class SpreadsheetFormat(Format):
    """Whatever the reader takes. A subclass says in `to_dataset` what the sheets mean."""

    def __init__(self, encoding: str | None = None) -> None:
        """The admin passes an encoding; the reader finds it out by itself."""

    def get_title(self) -> str:
        return "Tabelle"

    def can_import(self) -> bool:
        return True

    def create_dataset(self, in_stream: bytes) -> Dataset:
        return self.to_dataset(read_spreadsheet(in_stream))

    def to_dataset(self, sheets: list[Sheet]) -> Dataset:
        raise NotImplementedError


class XlsxFormat(Format):
    def get_title(self) -> str:
        return "Excel (XLSX)"

    def get_extension(self) -> str:
        return "xlsx"

    def get_content_type(self) -> str:
        return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: Dataset, **kwargs: Any) -> bytes:
        return write_xlsx([dataset.headers, *dataset], title=dataset.title or "Tabelle")


class CsvFormat(Format):
    def get_title(self) -> str:
        return "CSV"

    def get_extension(self) -> str:
        return "csv"

    def get_content_type(self) -> str:
        return "text/csv; charset=utf-8"

    def can_export(self) -> bool:
        return True

    def export_data(self, dataset: Dataset, **kwargs: Any) -> bytes:
        return write_csv([dataset.headers, *dataset])


class SpreadsheetImportForm(ImportForm):
    """Asks for the file alone."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["format"].widget = forms.HiddenInput()
        self.fields["import_file"].label = "Datei"
        self.fields[
            "import_file"
        ].help_text = f"XLSX, CSV oder ZIP, bis {MAX_FILE_SIZE // MEGABYTE} MB."

    def clean_import_file(self) -> UploadedFile:
        upload = self.cleaned_data["import_file"]
        try:
            check_size(upload.size)
        except Refusal as refusal:
            raise ValidationError(str(refusal)) from refusal
        return upload


class SpreadsheetImportMixin(ImportMixin):
    """For a ModelAdmin that names its `SpreadsheetFormat` in `import_formats`."""

    import_form_class = SpreadsheetImportForm

    def add_data_read_fail_error_to_form(self, form: forms.Form, error: Exception) -> None:
        if not isinstance(error, Refusal):
            raise error
        form.add_error("import_file", str(error))


class SpreadsheetExportMixin(ExportMixin):
    export_form_class = ExportForm
    export_formats = [XlsxFormat, CsvFormat]
    export_template_name = "shell/export.html"
    export_name: str  # of the file, in ASCII: the library does not encode it for the header

    def get_export_filename(self, request: HttpRequest, queryset: Any, file_format: Any) -> str:
        return f"{self.export_name}-{timezone.localdate()}.{file_format.get_extension()}"

    def get_data_for_export(self, request: HttpRequest, queryset: Any, **options: Any) -> Dataset:
        # The writer wants numbers and dates, not a widget's rendering of them.
        return super().get_data_for_export(
            request, queryset, **options | {"force_native_type": True}
        )
