"""The workbench's three tabs, and all of them in one PDF or workbook."""

from collections.abc import Iterable

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from pricing.common.downloads import file_response
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.spreadsheets.writer import Rows, write_xlsx
from pricing.engine.errors import Refusal
from pricing.models import TariffVersion
from quotes.documents.letterhead import Letterhead
from quotes.documents.rendering import render_pdf
from quotes.documents.responses import pdf_response
from quotes.workbench.comparison import comparison_sections
from quotes.workbench.forms import AssumptionsForm
from quotes.workbench.future import assumptions_in_words, future_sections
from quotes.workbench.past import past_sections
from quotes.workbench.report import Section, sheet_rows
from quotes.workbench.study import Study

TABS = {"past": "Rückblick", "future": "Vorschau", "comparison": "Vergleich"}


@requires("pricing.view_tariffversion")
def page(request: StaffRequest, pk: int, tab: str) -> HttpResponse:
    """Show one tab for the assumptions in the address."""
    version = get_object_or_404(TariffVersion.objects.select_related("tariff"), pk=pk)
    form, sections = AssumptionsForm(request.GET.dict(), version=version), []
    if form.is_valid():
        try:
            sections = list(_sections(request, _study(version, form), form, tab))
        except Refusal as refusal:  # a draft may be unfinished
            sections = [Section(title="Das lässt sich noch nicht rechnen", warning=str(refusal))]
    context = {"version": version, "form": form, "sections": sections, "tab": tab, "tabs": TABS}
    return render_page(request, "quotes/workbench/page.html", context, title="Werkbank")


@requires("pricing.view_tariffversion")
def export(request: StaffRequest, pk: int, extension: str) -> HttpResponse:
    """Send the workbench as a short PDF, or whole as a workbook."""
    version = get_object_or_404(TariffVersion, pk=pk)
    if extension not in ("pdf", "xlsx"):
        raise Http404
    form = AssumptionsForm(request.GET.dict(), version=version)
    if not form.is_valid():
        raise Refusal(
            " ".join(f"{field.label}: {field.errors[0]}" for field in form if field.errors)
        )
    study, title = _study(version, form), f"Auswertung {version}"
    sections = [section for tab in TABS for section in _sections(request, study, form, tab)]
    if extension == "xlsx":
        rows: Rows = [[title], [assumptions_in_words(study)], *sheet_rows(sections)]
        return file_response(write_xlsx(rows, title="Werkbank"), title=title, extension="xlsx")
    context = {
        "letterhead": Letterhead.of(version.tariff.supplier),
        "study": study,
        "assumptions": assumptions_in_words(study),
        "sections": [section.in_brief for section in sections if not section.is_detail],
    }
    return pdf_response(render_pdf("quotes/workbench/summary.html", context), title=title)


def _study(version: TariffVersion, form: AssumptionsForm) -> Study:
    return Study(version, form.assumptions(today=timezone.localdate()))


def _sections(
    request: StaffRequest, study: Study, form: AssumptionsForm, tab: str
) -> Iterable[Section]:
    may_see_contracts, now = request.user.has_perm("customers.view_contract"), timezone.now()
    if tab == "past":
        return past_sections(study)
    if tab == "future":
        return future_sections(study, with_contracts=may_see_contracts, now=now)
    if other := form.cleaned_data["mit"]:
        second = _study(other, form)
        return comparison_sections(study, second, with_contracts=may_see_contracts, now=now)
    return []
