"""What the lists of customers and contracts share."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.decorators import action

from pricing.common.admin import ModelAdmin
from pricing.common.spreadsheets.formats import SpreadsheetExportMixin, XlsxFormat
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

# A longer workbook would not be written within one request.
MAX_WORKBOOK_ROWS = 50_000


class ListAdmin(SpreadsheetExportMixin, ModelAdmin):
    """This admin is a list with search, import and export, whose records have their own pages."""

    namespace: ClassVar[str]
    search_fields = ["number"]  # shows the box; `get_search_results` does the searching
    list_per_page = 25
    actions_list = ["import_list"]

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect(f"{self.namespace}:add")

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **options: Any
    ) -> HttpResponse:
        pk = int(object_id) if object_id.isdecimal() else 0
        return redirect(f"{self.namespace}:detail", pk)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_export_data(
        self, file_format: Any, request: HttpRequest, queryset: QuerySet[Any], **options: Any
    ) -> Any:
        if isinstance(file_format, XlsxFormat) and queryset.count() > MAX_WORKBOOK_ROWS:
            raise Refusal(
                f"Für Excel sind es zu viele Zeilen (mehr als {format_number(MAX_WORKBOOK_ROWS)}). "
                "Bitte als CSV exportieren oder die Liste filtern."
            )
        return super().get_export_data(file_format, request, queryset, **options)

    @action(description="Importieren", icon="upload", permissions=["add", "change"])
    def import_list(self, request: HttpRequest) -> HttpResponse:
        return redirect(f"exchange:import_{self.namespace}")
