from typing import Any, ClassVar

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.decorators import action

from pricing.files.formats import SpreadsheetExportMixin
from pricing.web.admin import ModelAdmin


class ListAdmin(SpreadsheetExportMixin, ModelAdmin):
    """A list with search, import and export, whose records have pages of their own."""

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

    @action(description="Importieren", icon="upload", permissions=["add", "change"])
    def import_list(self, request: HttpRequest) -> HttpResponse:
        return redirect(f"{self.namespace}:import")
