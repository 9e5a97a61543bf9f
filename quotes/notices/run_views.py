"""The page of a run, and its downloads."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST

from pricing.common.downloads import file_name
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_message
from quotes.documents.responses import pdf_response
from quotes.models import Notice, NoticeRun
from quotes.notices import bundles, panels, runs, views
from quotes.notices.occasions import Occasion
from quotes.notices.progress import UNDELIVERED

PAGE_SIZE = 50
TABS = {
    "": ("Alle", Q()),
    "fehler": ("Nicht erstellt", Q(status=Notice.Status.FAILED)),
    "unveraendert": ("Nicht mehr nötig", Q(status=Notice.Status.NEEDLESS)),
    "post": ("Post", Q(print_file__isnull=False)),
    "email": ("E-Mail", Q(delivery__isnull=False)),
    "unzustellbar": ("E-Mail nicht zugestellt", Q(delivery__status__in=UNDELIVERED)),
}


@requires("quotes.view_noticerun")
def run(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(NoticeRun, pk=pk)
    tab, search = request.GET.get("zeige", ""), request.GET.get("suche", "")
    notices = found.notices.filter(TABS.get(tab, TABS[""])[1])
    if search:
        notices = notices.filter(contract__in=panels.matching_contracts(search))
    # Pages are cut from the keys alone, so that only the rows that are shown are joined.
    page = Paginator(notices.values_list("pk", flat=True), PAGE_SIZE).get_page(
        request.GET.get("seite")
    )
    related = Notice.objects.select_related("contract__customer", "delivery", "document")
    shown = related.filter(pk__in=list(page)).defer("document__data")
    context = {
        **panels.occasion_context(Occasion.of_run(found)),
        "tabs": {key: label for key, (label, _) in TABS.items()},
        "tab": tab,
        "search": search,
        "page": page,
        "notices": shown,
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
    """Take up what failed. Letters due since then join in, unless a caution stands."""
    found = get_object_or_404(NoticeRun, pk=pk)
    occasion, today = Occasion.of_run(found), timezone.localdate()
    with refusal_as_message(request):
        if views.confirmation_of(request, occasion).is_valid():
            runs.start_run(occasion=occasion, today=today, by=request.user)
        else:
            runs.enrol(occasion=occasion, due=occasion.due.none(), today=today, by=request.user)
    return redirect(found)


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
