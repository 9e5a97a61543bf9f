"""What the tariff editor's views share."""

from typing import Any

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render

from pricing.common.pages import StaffRequest, is_htmx, render_page
from pricing.engine.errors import Refusal
from pricing.models import TariffVersion
from pricing.tariffs.drafts import FROZEN


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def find_version(pk: int) -> TariffVersion:
    return get_object_or_404(TariffVersion.objects.select_related("tariff"), pk=pk)


def refuse_to_open(request: HttpRequest, version: TariffVersion) -> None:
    """Refuse to open a form on a published version.

    A form that was already open is refused by its operation instead, and keeps its entries.
    """
    if version.is_published and request.method != "POST":
        raise Refusal(FROZEN)


def form_page(
    request: StaffRequest, name: str, context: dict[str, Any], *, title: str
) -> HttpResponse:
    """Show a form beside its preview; htmx asks for the preview alone."""
    if is_htmx(request):
        return render(request, f"pricing/tariffs/previews/{name}.html", context)
    return render_page(request, f"pricing/tariffs/{name}.html", context, title=title)
