"""The list of series, and the form of a series' own data."""

from typing import Any

from django.contrib import admin
from django.db.models import Count, Max, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.html import format_html
from unfold.decorators import action

from pricing.common.admin import ModelAdmin, badge, figure
from pricing.common.spreadsheets.formats import SpreadsheetExportMixin
from pricing.engine.periods import Period
from pricing.indices.resources import IndexValueResource
from pricing.indices.views import importing
from pricing.models import IndexSeries, IndexValue


@admin.register(IndexSeries)
class IndexSeriesAdmin(SpreadsheetExportMixin, ModelAdmin):
    """This admin lists, edits and exports series. Their values have a page of their own."""

    list_display = ["page", "frequency", "bases", "latest", "count"]
    list_display_links = None
    list_filter = ["frequency"]
    search_fields = ["name", "code", "source", "genesis_code"]
    actions = None
    empty_hint = "Legen Sie eine Indexreihe an, oder importieren Sie eine Datei."
    fieldsets = [
        (None, {"fields": ["name", "code", "frequency", "unit", "source", "link"]}),
        ("Abruf bei GENESIS", {"fields": ["genesis_table", "genesis_variable", "genesis_code"]}),
    ]
    resource_classes = [IndexValueResource]
    export_name = "Indexwerte"
    actions_list = ["import_file"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[IndexSeries]:
        provisional = Q(editions__values__is_provisional=True)
        counted = IndexSeries.objects.order_by("name").annotate(
            last_period=Max("editions__values__period"),
            value_count=Count("editions__values"),
            provisional_count=Count("editions__values", filter=provisional),
        )
        return counted.prefetch_related("editions")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        """Values and clauses rest on the frequency, and approved rounds name the code."""
        if obj and (obj.symbols.exists() or obj.takeovers.exists()):
            return ["code", "frequency"]
        return ["frequency"] if obj and obj.value_count else []

    def get_prepopulated_fields(self, request: HttpRequest, obj: Any = None) -> dict[str, Any]:
        return {} if obj else {"code": ["name"]}

    def get_histories(self, obj: IndexSeries) -> list[QuerySet[Any]]:
        return [obj.history.all(), IndexValue.history.filter(edition__series=obj)]

    def response_post_save_add(self, request: HttpRequest, obj: IndexSeries) -> HttpResponse:
        return redirect(obj)

    response_post_save_change = response_post_save_add

    def get_urls(self) -> list[URLPattern]:
        upload = path("import/", importing.upload, name="pricing_indexseries_import")
        return [upload, *super().get_urls()]

    @action(description="Importieren", icon="upload", permissions=["change"])
    def import_file(self, request: HttpRequest) -> HttpResponse:
        return redirect("admin:pricing_indexseries_import")

    @admin.display(description="Indexreihe", ordering="name")
    def page(self, series: IndexSeries) -> str:
        return format_html('<a class="link" href="{}">{}</a>', series.get_absolute_url(), series)

    @admin.display(description="Basis oder Einheit")
    def bases(self, series: IndexSeries) -> str | None:
        years = [f"{e.base_year}=100" for e in series.editions.all() if e.base_year]
        return ", ".join(years) or series.unit or None

    @admin.display(description="Letzter Wert für", ordering="last_period")
    def latest(self, series: Any) -> str | None:
        if not series.last_period:
            return None
        count = series.provisional_count
        note = badge(f"{count} vorläufig", "warning") if count else ""
        return format_html("{} {}", Period.from_key(series.last_period), note)

    @admin.display(description="Werte", ordering="value_count")
    def count(self, series: Any) -> str:
        return figure(str(series.value_count))
