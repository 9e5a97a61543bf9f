"""The pages that list what is due, and that start or mark the letters of an occasion."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from customers.contracts.told.backlog import (
    COMPARED_FOR_A_CLICK,
    LOOK_BACK,
    Backlog,
    all_due,
    check_nearly_compared,
)
from customers.contracts.told.comparing import catch_up
from customers.contracts.told.marking import mark_told
from customers.models import DueNotice
from pricing import catalogue
from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.contracts.timeline import ONE_DAY
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date, format_number
from pricing.models import PriceRound, TariffVersion
from pricing.rounds.agenda import overdue_warning
from quotes.documents.rendering import render_pdf
from quotes.documents.responses import pdf_response
from quotes.models import NoticeRun
from quotes.notices import panels, runs
from quotes.notices.forms import CautionsForm, ToldUntilForm
from quotes.notices.letters import TEMPLATE, Mailing, addressees
from quotes.notices.occasions import Occasion, open_occasions

PAGE_SIZE = 50


@requires("quotes.view_noticerun")
def overview(request: StaffRequest, form: ToldUntilForm | None = None) -> HttpResponse:
    started = NoticeRun.objects.select_related("version__tariff", "price_round", "started_by")
    page = Paginator(started.defer("price_round__result"), PAGE_SIZE)
    context = {
        "open": open_occasions(today=timezone.localdate()),
        "form": form or _told_until_form(),
        "page": page.get_page(request.GET.get("seite")),
    }
    return render_page(request, "quotes/notices/overview.html", context, title="Preismitteilungen")


@requires("quotes.view_noticerun")
def occasion(request: StaffRequest, **which: Any) -> HttpResponse:
    found, search = find_occasion(**which), request.GET.get("suche", "")
    if is_htmx(request):
        return _part_of_card(request, found, search)
    if started := found.run:
        return redirect(started)
    context = panels.occasion_context(found, search)
    if not (found.price_round or context["total"]):
        raise Http404
    if not found.price_round:
        context["warning"] = overdue_warning(catalogue.price_book(found.version), found.on)
    return render_page(request, "quotes/notices/occasion.html", context, title=str(found))


@requires("quotes.view_noticerun", "customers.view_contract")
def preview(request: StaffRequest, contract: int, **which: Any) -> HttpResponse:
    found, addressee = find_occasion(**which), get_object_or_404(addressees(), pk=contract)
    mailing = Mailing(found, dated=timezone.localdate())
    due = found.letter_in(mailing.timelines.record_of(addressee))
    if due is None or due.truth.version.tariff.code != found.version.tariff.code:
        raise Refusal(
            f"Für den Vertrag {addressee} gibt es zum {format_date(found.on)} nichts Neues "
            "mitzuteilen. Er erhält keinen Brief."
        )
    composition = mailing.compose(addressee, due)
    pdf = render_pdf(TEMPLATE, {**mailing.context(composition), "watermark": "ENTWURF"})
    return pdf_response(pdf, title=f"Entwurf {composition.letter.title}")


@requires("quotes.add_noticerun")
@require_POST
def start(request: StaffRequest, **which: Any) -> HttpResponse:
    found = find_occasion(**which)
    only = {"is_correction": True} if "only_corrections" in request.POST else None
    with refusal_as_message(request):
        if not (form := confirmation_of(request, found)).is_valid():
            raise Refusal(str(form.non_field_errors()[0]))
        today = timezone.localdate()
        return redirect(runs.start_run(occasion=found, today=today, by=request.user, only=only))
    is_empty = not (found.price_round or found.run or found.due.exists())
    return redirect("notices:overview") if is_empty else redirect(found.get_absolute_url())


@requires("quotes.add_noticerun")
@require_POST
def mark(request: StaffRequest, **which: Any) -> HttpResponse:
    """Record that the customers of an occasion have been told by other means."""
    found = find_occasion(**which)
    with refusal_as_message(request):
        if obstacle := found.obstacle():
            raise Refusal(obstacle)
        check_nearly_compared(found.version.tariff)
        catch_up(tariff=found.version.tariff)
        mark_some(request, found.due)
    return redirect("notices:overview")


@requires("quotes.add_noticerun")
@require_POST
def mark_until(request: StaffRequest) -> HttpResponse:
    """Do so for all changes up to a day. What was told wrongly stays due."""
    form = _told_until_form(request.POST)
    if form.is_valid():
        tariff, until = form.cleaned_data["tariff"], form.cleaned_data["until"]
        with refusal_as_error(form):
            check_nearly_compared(tariff)
            due = all_due(tariff=tariff)
            mark_some(request, due.filter(effective_on__lte=until, is_correction=False))
            return redirect("notices:overview")
    response: HttpResponse = overview(request, form)
    return response


def confirmation_of(request: StaffRequest, occasion: Occasion) -> CautionsForm:
    """Return the posted answer to the cautions, which are worked out from a fresh comparison."""
    tariff = occasion.version.tariff
    check_nearly_compared(tariff)
    catch_up(tariff=tariff)
    return panels.cautions_form(occasion, Backlog(tariff=tariff), request.POST)


def mark_some(request: StaffRequest, due: QuerySet[DueNotice]) -> None:
    """Mark as many as a request has time for, and say how it went."""
    keys = list(due.order_by("contract").values_list("contract", flat=True).distinct())
    marked = mark_told(due=due.filter(contract__in=keys[:COMPARED_FOR_A_CLICK]), by=request.user)
    messages.success(request, f"Als mitgeteilt vermerkte Änderungen: {format_number(marked)}")
    if len(keys) > COMPARED_FOR_A_CLICK:
        messages.warning(
            request, "Das waren noch nicht alle Verträge. Bitte noch einmal vermerken."
        )
    elif due.exists():
        messages.warning(request, "Was sich nicht berechnen lässt, bleibt offen.")


def _part_of_card(request: StaffRequest, found: Occasion, search: str) -> HttpResponse:
    """The previews that fit a search, or the card itself while it waits for the comparison."""
    context = panels.occasion_context(found, search)
    is_search = "suche" in request.GET
    return render(request, f"quotes/notices/_{'previews' if is_search else 'due'}.html", context)


def _told_until_form(data: Any = None) -> ToldUntilForm:
    return ToldUntilForm(data, until=timezone.localdate() - LOOK_BACK - ONE_DAY)


def find_occasion(pk: int, on: date | None = None) -> Occasion:
    """`pk` is a round's, or together with a day a version's."""
    if on is None:
        return Occasion.of_round(get_object_or_404(PriceRound, pk=pk))
    return Occasion.of_day(get_object_or_404(TariffVersion.objects.published(), pk=pk), on)
