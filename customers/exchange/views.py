"""The import page and its template, for customers and contracts alike."""

from io import BytesIO

from django.contrib import messages
from django.http import FileResponse, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from customers.exchange.contracts import ContractResource
from customers.exchange.customers import CustomerResource
from customers.exchange.lists import ListResource, Outcome, Report, import_list
from customers.forms import ImportForm
from pricing import catalogue
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.common.spreadsheets.sheets import check_size
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.models import Tariff

# What one request imports with time to spare. The commands take longer lists.
MAX_PAGE_ROWS = 20_000
ROWS_SHOWN = 100


@requires("customers.add_customer", "customers.change_customer")
def import_customers(request: StaffRequest) -> HttpResponse:
    return _import_page(
        request,
        CustomerResource(),
        template="customers/exchange/customers.html",
        title="Kunden importieren",
        then="admin:customers_customer_changelist",
    )


@requires("customers.view_customer")
def customers_template(request: StaffRequest, suffix: str) -> FileResponse:
    return _template_file(CustomerResource(), name="Kunden", suffix=suffix)


@requires("customers.add_contract", "customers.change_contract")
def import_contracts(request: StaffRequest) -> HttpResponse:
    tariffs = Tariff.objects.filter(versions__published_at__isnull=False).distinct()
    return _import_page(
        request,
        ContractResource(tariff=request.POST.get("tariff", "")),
        template="customers/exchange/contracts.html",
        title="Verträge importieren",
        then="admin:customers_contract_changelist",
        context={"tariffs": tariffs},
    )


@requires("customers.view_contract")
def contracts_template(request: StaffRequest, code: str, suffix: str) -> FileResponse:
    resource = ContractResource()
    resource.add_tariff_columns(catalogue.find_tariff(code).versions.published())
    return _template_file(resource, name=f"Vertraege-{code}", suffix=suffix)


def _import_page(
    request: HttpRequest,
    resource: ListResource,
    *,
    template: str,
    title: str,
    then: str,
    context: dict[str, object] | None = None,
) -> HttpResponse:
    """The file stays in the browser between preview and import, so the server keeps no copy."""
    if request.method != "POST":
        context = {"max_rows": MAX_PAGE_ROWS, **(context or {})}
        return render_page(request, template, context, title=title)
    form, report = ImportForm(request.POST, request.FILES), None
    is_preview = "confirm" not in request.POST
    if form.is_valid():
        with refusal_as_error(form, "file"):
            upload = form.cleaned_data["file"]
            check_size(upload.size)
            report = import_list(
                resource=resource, content=upload.read(), dry_run=is_preview, max_rows=MAX_PAGE_ROWS
            )
    if report and not (report.errors or is_preview):
        messages.success(request, f"Die Liste ist importiert: {report.summary}.")
        return HttpResponse(headers={"HX-Redirect": reverse(then)})
    context = {"form": form, "report": report} | (_preview(resource, report) if report else {})
    return render(request, "customers/exchange/_preview.html", context)


def _template_file(resource: ListResource, *, name: str, suffix: str) -> FileResponse:
    rows = [resource.get_export_headers()]
    content = write_csv(rows) if suffix == "csv" else write_xlsx(rows, title=name)
    return FileResponse(BytesIO(content), as_attachment=True, filename=f"{name}-Vorlage.{suffix}")


def _preview(resource: ListResource, report: Report) -> dict[str, object]:
    # Rows that overwrite something or carry a warning come first.
    entries = sorted(report.entries, key=lambda e: (not e.note, e.outcome == Outcome.UNCHANGED))
    return {
        "errors": report.errors[:ROWS_SHOWN],
        "headings": resource.preview_headings,
        "rows": [(entry, resource.preview(entry.record)) for entry in entries[:ROWS_SHOWN]],
        "has_effect": any(entry.outcome != Outcome.UNCHANGED for entry in entries),
    }
