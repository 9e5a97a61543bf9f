"""The pages that import customers and contracts, and their empty templates."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from customers.exchange.combined import CombinedReader
from customers.exchange.exports import ContractResource, CustomerResource, ListResource
from customers.exchange.importers import (
    ROWS_SHOWN,
    ContractImporter,
    CustomerImporter,
    ListImporter,
)
from customers.exchange.lists import MAX_LIST_ROWS, ListReport, import_list
from customers.models import Customer
from pricing import catalogue
from pricing.common.downloads import file_response
from pricing.common.imports.forms import ImportFileForm
from pricing.common.imports.sources import Source
from pricing.common.imports.views import preview_page, upload_page
from pricing.common.pages import StaffRequest, requires
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal
from pricing.models import StagedImport, Tariff

MAY_IMPORT_CUSTOMERS = ("customers.add_customer", "customers.change_customer")
MAY_IMPORT_CONTRACTS = ("customers.add_contract", "customers.change_contract")
_PUBLISHED_TARIFFS = Tariff.objects.filter(versions__published_at__isnull=False).distinct()


class ContractOptionsForm(forms.Form):
    """This form asks for the tariff of the rows that name none, and whether customers come too."""

    tariff = forms.ModelChoiceField(
        _PUBLISHED_TARIFFS,
        label="Tarif",
        to_field_name="code",
        required=False,
        empty_label="Steht in der Liste",
    )
    with_customers = forms.BooleanField(
        label="Auch die Kunden anlegen und aktualisieren",
        required=False,
        help_text="Wenn Name und Anschrift der Kunden in derselben Liste stehen.",
    )


@requires(*MAY_IMPORT_CUSTOMERS)
def import_customers(request: StaffRequest) -> HttpResponse:
    return _upload_page(request, CustomerImporter(), {})


@requires(*MAY_IMPORT_CUSTOMERS)
def customers_preview(request: StaffRequest, pk: int) -> HttpResponse:
    return preview_page(request, CustomerImporter, pk)


@requires("customers.view_customer")
def customers_template(request: StaffRequest, suffix: str) -> HttpResponse:
    return _template_file(CustomerResource(), name="Kunden", suffix=suffix)


@requires(*MAY_IMPORT_CONTRACTS)
def import_contracts(request: StaffRequest) -> HttpResponse:
    tariffs = list(_PUBLISHED_TARIFFS.all())
    chosen = request.POST.get("tariff", "")
    importer = ContractImporter(
        {"tariff": chosen, "with_customers": "with_customers" in request.POST}
    )
    _check_may_import_customers(request, importer.options)
    suggests_customers = "mit-kunden" in request.GET or not Customer.objects.exists()
    options = ContractOptionsForm(
        initial={
            "tariff": tariffs[0].code if len(tariffs) == 1 else chosen,
            "with_customers": "with_customers" in request.POST
            if request.POST
            else suggests_customers,
        }
    )
    if not request.user.has_perms(MAY_IMPORT_CUSTOMERS):
        del options.fields["with_customers"]
    context = {"options": options, "tariffs": tariffs, "max_combined": CombinedReader.max_rows}
    return _upload_page(request, importer, context)


@requires(*MAY_IMPORT_CONTRACTS)
def contracts_preview(request: StaffRequest, pk: int) -> HttpResponse:
    for options in StagedImport.objects.filter(pk=pk).values_list("options", flat=True):
        _check_may_import_customers(request, options)
    return preview_page(request, ContractImporter, pk)


@requires("customers.view_contract")
def contracts_template(request: StaffRequest, code: str, suffix: str) -> HttpResponse:
    resource = ContractResource()
    resource.add_tariff_columns(catalogue.find_tariff(code).versions.published())
    return _template_file(resource, name=f"Vertraege-{code}", suffix=suffix)


def _check_may_import_customers(request: StaffRequest, options: dict[str, Any]) -> None:
    if options.get("with_customers") and not request.user.has_perms(MAY_IMPORT_CUSTOMERS):
        raise PermissionDenied


def _upload_page(
    request: StaffRequest, importer: ListImporter, context: dict[str, Any]
) -> HttpResponse:
    """A program may send `confirm` with its file, and so skip the preview."""
    if (
        "confirm" not in request.POST
        or not (form := ImportFileForm(files=request.FILES)).is_valid()
    ):
        return upload_page(request, importer, context | {"max_rows": MAX_LIST_ROWS})
    upload = form.cleaned_data["file"]
    source = Source(importer.kind, upload.name, upload.read)
    try:
        report = import_list(reader=importer.new_reader(), source=source, dry_run=False)
    except Refusal as refusal:
        report = ListReport(errors=[str(refusal)])
    if report.errors:
        context = {"list": {"errors": report.errors[:ROWS_SHOWN], "verdict": report.verdict}}
        return render(request, "customers/exchange/_result.html", context)
    messages.success(request, f"Die Liste ist importiert: {report.summary}.")
    return HttpResponse(headers={"HX-Redirect": reverse(importer.home_route)})


def _template_file(resource: ListResource, *, name: str, suffix: str) -> HttpResponse:
    rows = [resource.get_export_headers()]
    content = write_csv(rows) if suffix == "csv" else write_xlsx(rows, title=name)
    return file_response(content, title=f"{name}-Vorlage", extension=suffix)
