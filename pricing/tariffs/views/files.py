"""Tariff files and price tables. An upload stays in the browser between preview and import."""

from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, render

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.common.spreadsheets.formats import CsvFormat, XlsxFormat
from pricing.models import Tariff, TariffVersion
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.files.importing import import_tariff
from pricing.tariffs.forms.versions import TariffFileForm, UploadForm
from pricing.tariffs.price_tables import export_price_tables, import_price_tables
from pricing.tariffs.views.shared import find_version, refuse_to_open

PUBLISHING = ("pricing.publish_tariffversion", "pricing.approve_priceround")


@requires("pricing.view_tariff")
def export_file(request: StaffRequest, pk: int) -> FileResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    return _download(export_tariff(tariff).encode(), f"{tariff.code}.toml", "application/toml")


@requires("pricing.add_tariff", "pricing.change_tariffversion", "pricing.add_indexseries")
def import_file(request: StaffRequest) -> HttpResponse:
    may_publish = request.user.has_perms(PUBLISHING)
    if request.method != "POST":
        page = {"form": TariffFileForm(may_publish=may_publish)}
        return render_page(
            request, "pricing/tariffs/import.html", page, title="Tarifdatei importieren"
        )
    form = TariffFileForm(request.POST, request.FILES, may_publish=may_publish)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        data, is_preview = form.cleaned_data, "confirm" not in request.POST
        with refusal_as_error(form, "file"), rehearsal(when=is_preview):
            before = list(TariffVersion.objects.select_related("tariff"))
            tariff = import_tariff(
                data["file"],
                supplier=data["supplier"],
                publish=data.get("publish", False),
                by=request.user,
            )
            if not is_preview:
                messages.success(request, "Die Tarifdatei ist importiert.")
                return HttpResponse(headers={"HX-Redirect": tariff.get_absolute_url()})
            after = list(tariff.versions.all())
            context |= {
                "tariff": tariff,
                "versions": [(v, v not in before, v.rounds.count()) for v in after],
                "replaced": [v for v in before if v.tariff == tariff and v not in after],
            }
    return render(request, "pricing/tariffs/previews/import.html", context)


@requires("pricing.view_tariffversion")
def export_tables(request: StaffRequest, pk: int, suffix: str) -> FileResponse:
    version, file_format = find_version(pk), XlsxFormat() if suffix == "xlsx" else CsvFormat()
    return _download(
        file_format.export_data(export_price_tables(version)),
        f"{version.tariff.code}-preistabellen-{version.starts_on}.{suffix}",
        file_format.get_content_type(),
    )


@requires("pricing.change_tariffversion")
def import_tables(request: StaffRequest, pk: int) -> HttpResponse:
    version = find_version(pk)
    refuse_to_open(request, version)
    if request.method != "POST":
        page = {"version": version, "form": UploadForm()}
        return render_page(
            request, "pricing/tariffs/tables.html", page, title="Preistabellen in Excel"
        )
    form, is_preview = UploadForm(request.POST, request.FILES), "confirm" not in request.POST
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        with refusal_as_error(form, "file"), rehearsal(when=is_preview):
            changes = import_price_tables(version=version, content=form.cleaned_data["file"])
            if not is_preview:
                messages.success(request, f"Importiert. Geänderte Zeilen: {len(changes)}.")
                return HttpResponse(headers={"HX-Redirect": version.get_absolute_url()})
            context["changes"] = changes
    return render(request, "pricing/tariffs/previews/tables.html", context)


def _download(content: bytes, name: str, content_type: str) -> FileResponse:
    return FileResponse(
        BytesIO(content), as_attachment=True, filename=name, content_type=content_type
    )
