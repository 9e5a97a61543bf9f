"""The download for billing, and the page of a layout."""

from datetime import date

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.contracts.billing import running_contracts
from customers.contracts.handover.forms import BillingExportForm, LayoutForm
from customers.contracts.handover.layouts import billing_rows
from customers.models import BillingLayout
from pricing.common.downloads import file_response
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_number

# More would not be priced and written within one request.
MAX_EXPORTED = 20_000


@requires("customers.view_contract")
def export_prices(request: StaffRequest) -> HttpResponse:
    initial = {"datum": timezone.localdate(), "aufbau": BillingLayout.objects.first()}
    form = BillingExportForm(request.GET or None, initial=initial)
    if form.is_valid():
        with refusal_as_error(form):
            return _file(form)
    context = {"form": form, "layouts": BillingLayout.objects.all()}
    title = "Preise für die Abrechnung"
    return render_page(request, "customers/contracts/export.html", context, title=title)


@requires("customers.add_billinglayout")
def add_layout(request: StaffRequest) -> HttpResponse:
    return _layout_page(request, BillingLayout(), title="Neuer Aufbau")


@requires("customers.change_billinglayout")
def edit_layout(request: StaffRequest, pk: int) -> HttpResponse:
    return _layout_page(request, get_object_or_404(BillingLayout, pk=pk), title="Aufbau bearbeiten")


@requires("customers.delete_billinglayout")
@require_POST
def delete_layout(request: StaffRequest, pk: int) -> HttpResponse:
    layout = get_object_or_404(BillingLayout, pk=pk)
    layout.delete()
    messages.success(request, f"Der Aufbau „{layout}“ ist gelöscht.")
    return redirect("contracts:export_prices")


def _file(form: BillingExportForm) -> HttpResponse:
    asked = form.cleaned_data
    day: date = asked["datum"]
    contracts = running_contracts(on=day, until=asked["bis"], tariff=asked["tarif"])
    if contracts.count() > MAX_EXPORTED:
        raise Refusal(
            f"Das sind mehr als {format_number(MAX_EXPORTED)} Verträge. Bitte wählen Sie einen "
            "Tarif, oder nutzen Sie den Befehl „tarifwerk export_contract_prices“."
        )
    rows = billing_rows(contracts, asked["aufbau"], on=day, until=asked["bis"])
    title, extension = f"Vertragspreise-{day}", asked["format"]
    content = write_xlsx(rows, title=title) if extension == "xlsx" else write_csv(rows)
    return file_response(content, title=title, extension=extension)


def _layout_page(request: StaffRequest, layout: BillingLayout, *, title: str) -> HttpResponse:
    form = LayoutForm(request.POST or None, instance=layout)
    if form.is_valid():
        form.save()
        messages.success(request, f"Der Aufbau „{layout}“ ist gespeichert.")
        return redirect(layout if "more" in request.POST else "contracts:export_prices")
    context = {"form": form, "layout": layout}
    return render_page(request, "customers/contracts/handover/layout.html", context, title=title)
