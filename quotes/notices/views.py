from datetime import date, timedelta
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from pricing import catalogue
from pricing.common.downloads import file_name
from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.agenda import overdue_warning
from quotes.documents.mail import flag_interrupted_deliveries
from quotes.documents.rendering import render_pdf
from quotes.documents.responses import pdf_response
from quotes.models import Notice, NoticeRun
from quotes.notices import bundles, panels, runs
from quotes.notices.letters import TEMPLATE, Mailing, addressees
from quotes.notices.occasions import Occasion, open_occasions
from quotes.notices.progress import UNDELIVERED
from quotes.notices.told import told_on

PAGE_SIZE = 50
TABS = {
    "": ("Alle", Q()),
    "fehler": ("Nicht erstellt", Q(status=Notice.Status.FAILED)),
    "unveraendert": ("Preise unverändert", Q(status=Notice.Status.NEEDLESS)),
    "post": ("Post", Q(print_file__isnull=False)),
    "email": ("E-Mail", Q(delivery__isnull=False)),
    "unzustellbar": ("E-Mail nicht zugestellt", Q(delivery__status__in=UNDELIVERED)),
}


@requires("quotes.view_noticerun")
def overview(request: StaffRequest) -> HttpResponse:
    started = NoticeRun.objects.select_related("version__tariff", "price_round", "started_by")
    page = Paginator(started.defer("price_round__result"), PAGE_SIZE)
    occasions, a_year_ago = open_occasions(), timezone.localdate() - timedelta(days=365)
    context = {
        "recent": [occasion for occasion in occasions if occasion.on >= a_year_ago],
        "older": [occasion for occasion in occasions if occasion.on < a_year_ago],
        "page": page.get_page(request.GET.get("seite")),
    }
    return render_page(request, "quotes/notices/overview.html", context, title="Preismitteilungen")


@requires("quotes.view_noticerun")
def occasion(request: StaffRequest, **which: Any) -> HttpResponse:
    found, search = _occasion(**which), request.GET.get("suche", "")
    if is_htmx(request):
        return render(
            request, "quotes/notices/_previews.html", panels.preview_context(found, search)
        )
    if started := found.run:
        return redirect(started)
    context = panels.occasion_context(found, search)
    if not found.price_round:
        context["warning"] = overdue_warning(catalogue.price_book(found.version), found.on)
        context["awaits_round"] = found.awaits_round()
    return render_page(request, "quotes/notices/occasion.html", context, title=str(found))


@requires("quotes.view_noticerun", "customers.view_contract")
def preview(request: StaffRequest, contract: int, **which: Any) -> HttpResponse:
    found, addressee = _occasion(**which), get_object_or_404(addressees(), pk=contract)
    mailing, day = Mailing(found, dated=timezone.localdate()), found.day_of(addressee)
    composition = mailing.compose(addressee, on=day, told=told_on(addressee, day))
    if composition is None:
        raise Refusal(
            f"Für den Vertrag {addressee} gibt es zum {format_date(day)} nichts Neues mitzuteilen. "
            "Er erhält keinen Brief."
        )
    pdf = render_pdf(TEMPLATE, {**mailing.context(composition), "watermark": "ENTWURF"})
    return pdf_response(pdf, title=f"Entwurf {composition.letter.title}")


@requires("quotes.add_noticerun")
@require_POST
def start(request: StaffRequest, **which: Any) -> HttpResponse:
    found = _occasion(**which)
    with refusal_as_message(request):
        return redirect(runs.start_run(occasion=found, today=timezone.localdate(), by=request.user))
    return redirect(found.get_absolute_url())


@requires("quotes.view_noticerun")
def run(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    flag_interrupted_deliveries(now=timezone.now())
    tab, search = request.GET.get("zeige", ""), request.GET.get("suche", "")
    notices = found.notices.filter(TABS.get(tab, TABS[""])[1])
    if search:
        notices = notices.filter(contract__in=panels.matching_contracts(search))
    # Pages are cut from the keys alone, so that only the rows that are shown are joined.
    page = Paginator(notices.values_list("pk", flat=True), PAGE_SIZE).get_page(
        request.GET.get("seite")
    )
    shown = Notice.objects.filter(pk__in=list(page))
    context = {
        **panels.run_context(found),
        "tabs": {key: label for key, (label, _) in TABS.items()},
        "tab": tab,
        "search": search,
        "page": page,
        "notices": shown.select_related("contract__customer", "delivery"),
    }
    return render_page(request, "quotes/notices/run.html", context, title=str(found))


@requires("quotes.view_noticerun")
def progress(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    if found.finished_at:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "quotes/notices/_progress.html", panels.run_context(found))


@requires("quotes.add_noticerun")
@require_POST
def resume(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    with refusal_as_message(request):
        runs.resume_run(run=found, today=timezone.localdate())
    return redirect(found)


@requires("quotes.add_noticerun")
@require_POST
def correct(request: StaffRequest, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice, pk=pk)
    with refusal_as_message(request):
        runs.correct_notices(run=notice.run, notices=[notice], today=timezone.localdate())
        messages.success(request, "Die Berichtigung wird erstellt.")
        return redirect(notice.run)
    return redirect(notice.contract)


@requires("quotes.add_noticerun")
@require_POST
def by_post(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    if runs.post_undelivered(run=found):
        messages.success(request, "Die nicht zugestellten Briefe liegen in einer neuen Druckdatei.")
    return redirect(found)


@requires("quotes.view_noticerun", "quotes.view_document")
def print_file(request: StaffRequest, pk: int, number: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    if not found.notices.filter(print_file=number).exists():
        raise Http404
    pdf = bundles.print_file(found, number)
    return pdf_response(pdf, title=f"Druckdatei {number} {found}", download=True)


@requires("quotes.view_noticerun", "quotes.view_document")
def archive(request: StaffRequest, pk: int) -> StreamingHttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    disposition = content_disposition_header(True, file_name(f"Preismitteilungen {found}", "zip"))
    return StreamingHttpResponse(
        bundles.zipped(found), "application/zip", headers={"Content-Disposition": disposition or ""}
    )


def _occasion(pk: int, on: date | None = None) -> Occasion:
    """`pk` is a round's, or together with a day a version's."""
    if on is None:
        return Occasion.of_round(get_object_or_404(PriceRound, pk=pk))
    found = Occasion(version=get_object_or_404(TariffVersion, pk=pk), on=on)
    if not (found.cause or found.run):
        raise Http404
    return found
