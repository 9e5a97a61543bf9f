"""The writer, as django-import-export wants it."""

from typing import Any

from django.http import HttpRequest
from django.utils import timezone
from import_export.admin import ExportMixin
from import_export.formats.base_formats import Format
from tablib import Dataset
from unfold.contrib.import_export.forms import ExportForm

from pricing.common.spreadsheets.writer import write_csv, write_xlsx


class XlsxFormat(Format):
    """This format exports a workbook with real numbers and dates."""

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
    """This format exports a text file that German Excel opens rightly."""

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


class SpreadsheetExportMixin(ExportMixin):
    """This mixin gives an admin's list an export in our two formats."""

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
