"""The downloads of sheets, determinations and exports."""

from collections.abc import Callable
from datetime import date

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.downloads import file_response
from pricing.common.pages import StaffRequest, requires
from pricing.common.refusals import refusal_as_message
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from pricing.engine.errors import Refusal
from pricing.models import PriceRound, Tariff, TariffVersion
from quotes.documents.responses import pdf_response
from quotes.sheets import printouts
from quotes.sheets.export import price_rows
from quotes.sheets.forms import DayForm
from quotes.sheets.printouts import Edition

WRITERS: dict[str, Callable[..., bytes]] = {
    "xlsx": lambda rows: write_xlsx(rows, title="Preise"),
    "csv": write_csv,
}


@requires("pricing.view_tariff")
def of_tariff(request: StaffRequest, pk: int, extension: str) -> HttpResponse:
    """Send the prices of a day as PDF, XLSX or CSV."""
    tariff = get_object_or_404(Tariff, pk=pk)
    return _prices(Edition.of_tariff(tariff, on=_day(request, timezone.localdate())), extension)


@requires("pricing.view_tariffversion")
def of_version(request: StaffRequest, pk: int, extension: str) -> HttpResponse:
    """Send one version's prices. Those of a draft can only be printed, and are marked."""
    version = get_object_or_404(TariffVersion, pk=pk)
    on = max(version.starts_on, _day(request, version.starts_on))
    return _prices(Edition.of_version(version, on=on), extension)


@requires("pricing.view_priceround")
def of_round(request: StaffRequest, pk: int, extension: str) -> HttpResponse:
    """Send the prices that a round gives."""
    return _prices(Edition.of_round(get_object_or_404(PriceRound, pk=pk)), extension)


@requires("pricing.view_priceround")
def determination(request: StaffRequest, pk: int) -> HttpResponse:
    """Send a round's determination as a PDF."""
    printout = printouts.print_determination(Edition.of_round(get_object_or_404(PriceRound, pk=pk)))
    return pdf_response(printout.pdf, title=printout.title)


@requires("quotes.add_document")
@require_POST
def file_round(request: StaffRequest, pk: int) -> HttpResponse:
    """Store an approved round's sheet and determination among the documents."""
    price_round = get_object_or_404(PriceRound, pk=pk)
    with refusal_as_message(request):
        printouts.file_round(price_round=price_round, by=request.user)
        messages.success(request, "Preisblatt und Preisermittlung liegen jetzt unter „Dokumente“.")
    return redirect(price_round)


def _day(request: HttpRequest, default: date) -> date:
    form = DayForm({"datum": request.GET.get("datum") or default})
    if not form.is_valid():
        raise Refusal(f"Preise am: {form.errors['datum'][0]}")
    return form.cleaned_data["datum"]


def _prices(edition: Edition, extension: str) -> HttpResponse:
    if extension == "pdf":
        printout = printouts.print_price_sheet(edition)
        return pdf_response(printout.pdf, title=printout.title)
    if extension not in WRITERS:
        raise Http404
    if edition.watermark:
        raise Refusal("Für die Abrechnung lassen sich nur freigegebene Preise exportieren.")
    content = WRITERS[extension](price_rows(edition.book.level(edition.on)))
    return file_response(content, title=edition.title("Preise"), extension=extension)
