"""The list of tariffs."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html_join
from unfold.decorators import action

from pricing.common.admin import ModelAdmin
from pricing.engine.numbers import format_date
from pricing.models import Tariff, TariffVersion


@admin.register(Tariff)
class TariffAdmin(ModelAdmin):
    """This admin only lists. Tariffs, versions and parts are changed in the tariff editor."""

    list_display = ["name", "supplier", "kind", "in_force", "coming"]
    search_fields = ["name", "code"]
    actions = None
    actions_list = ["import_file"]
    empty_hint = (
        "Legen Sie einen Tarif nach Ihrem Preisblatt an, oder importieren Sie eine Tarifdatei."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[Tariff]:
        return super().get_queryset(request).select_related("supplier").prefetch_related("versions")

    @admin.display(description="Geltende Version")
    def in_force(self, tariff: Tariff) -> str:
        return _links([v for v in tariff.versions.all() if _has_started(v)][-1:])

    @admin.display(description="Entwürfe und künftige Versionen")
    def coming(self, tariff: Tariff) -> str:
        return _links([v for v in tariff.versions.all() if not _has_started(v)])

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("tariffs:add")

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **options: Any
    ) -> HttpResponse:
        return redirect("tariffs:detail", int(object_id) if object_id.isdecimal() else 0)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    @action(description="Tarifdatei importieren", icon="upload", permissions=["add", "change"])
    def import_file(self, request: HttpRequest) -> HttpResponse:
        return redirect("tariffs:import")


def _has_started(version: TariffVersion) -> bool:
    return version.is_published and version.starts_on <= timezone.localdate()


def _links(versions: list[TariffVersion]) -> str:
    links = (
        (v.get_absolute_url(), "ab" if v.is_published else "Entwurf ab", format_date(v.starts_on))
        for v in versions
    )
    return format_html_join(", ", '<a class="link" href="{}">{} {}</a>', links) or "–"
