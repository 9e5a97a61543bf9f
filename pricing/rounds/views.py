"""The pages of price rounds: the overview, and the guide through one of them."""

from datetime import date

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing import catalogue
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_clauses
from pricing.models import PriceRound, TariffVersion
from pricing.rounds import operations
from pricing.rounds.agenda import due_rounds
from pricing.rounds.corrections import CorrectionReview, review_of_correction
from pricing.rounds.forms import (
    ApproveForm,
    AssumptionsForm,
    CalculateForm,
    OtherDateForm,
    WaiversForm,
)
from pricing.rounds.guide import Guide
from pricing.rounds.review import review_of

PAGE_SIZE = 25


@requires("pricing.view_priceround")
def overview(request: StaffRequest) -> HttpResponse:
    """List the rounds that come next, and those calculated or approved."""
    form = OtherDateForm(request.GET if "on" in request.GET else None)
    if form.is_valid():
        chosen = Guide(form.cleaned_data["version"], form.cleaned_data["on"], None)
        with refusal_as_error(form, "on"):
            due_clauses(chosen.book.tariff, chosen.indices, chosen.on)
            return redirect("rounds:guide", chosen.version.pk, chosen.on)
    rounds = PriceRound.objects.select_related("version__tariff", "approved_by").defer("result")
    context = {
        "due_rounds": due_rounds(today=timezone.localdate()),
        "rounds": Paginator(rounds.reverse(), PAGE_SIZE).get_page(request.GET.get("seite")),
        "form": form,
    }
    return render_page(request, "pricing/rounds/overview.html", context, title="Preisanpassungen")


@requires("pricing.view_priceround")
def guide(request: StaffRequest, version_pk: int, on: date) -> HttpResponse:
    """Show the guide for a version and a date, with its latest round if there is one."""
    version = published_version(version_pk)
    if on <= catalogue.price_book(version).recorded_until:
        return redirect("rounds:record", version.pk)
    calculated = version.rounds.filter(effective_on=on, is_recorded=False)
    return _guide_page(request, Guide(version, on, calculated.last()))


@requires("pricing.view_priceround")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    """Show the guide for one stored round."""
    price_round = get_object_or_404(PriceRound, pk=pk)
    if price_round.is_recorded:
        return redirect(price_round)
    return _guide_page(request, Guide(price_round.version, price_round.effective_on, price_round))


def _guide_page(request: StaffRequest, guide: Guide) -> HttpResponse:
    draft = guide.round if guide.is_draft else None
    context = {
        "guide": guide,
        "round": guide.round,
        "correction": _correction_in(guide.round),
        "calculate_form": CalculateForm(),
        "obstacle": draft and operations.approval_obstacle(draft, by=request.user),
    }
    return render_page(
        request, "pricing/rounds/guide.html", context, title=_title(guide.version, guide.on)
    )


def _correction_in(price_round: PriceRound | None) -> CorrectionReview | None:
    if price_round is None or price_round.supersedes is None:
        return None
    return review_of_correction(price_round.supersedes.adjustment, price_round.adjustment)


@requires("pricing.add_priceround")
@require_POST
def calculate(request: StaffRequest, version_pk: int, on: date) -> HttpResponse:
    """Calculate the round of a date, or its correction."""
    version, form = published_version(version_pk), CalculateForm(request.POST)
    with refusal_as_message(request):
        reason = form.cleaned_data["reason"] if form.is_valid() else ""
        operations.calculate_round(version=version, on=on, by=request.user, reason=reason)
    return redirect("rounds:guide", version.pk, on)


@requires("pricing.view_priceround")
def preview(request: StaffRequest, version_pk: int, on: date) -> HttpResponse:
    """Show the prices that assumed index values would give."""
    guide = Guide(published_version(version_pk), on, None)
    form, review = AssumptionsForm(guide.needed, request.GET or None), None
    if form.is_valid():
        with refusal_as_error(form):
            likely = operations.work_out_round(version=guide.version, on=on, assumed=form.assumed)
            review = review_of(guide.book, likely)
    context = {"guide": guide, "form": form, "review": review}
    return render_page(
        request, "pricing/rounds/preview.html", context, title=_title(guide.version, on)
    )


@requires("pricing.change_priceround")
def waive(request: StaffRequest, pk: int) -> HttpResponse:
    """Ask for prices below the formula's, and calculate the draft again with them."""
    draft = get_object_or_404(PriceRound, pk=pk)
    if draft.status != PriceRound.Status.CALCULATED or draft.is_recorded:
        return redirect(draft)
    form = WaiversForm(draft.adjustment, request.POST or None)
    if form.is_valid():
        with refusal_as_error(form):
            operations.calculate_round(
                version=draft.version, on=draft.effective_on, by=request.user, waivers=form.waivers
            )
            return redirect(draft)
    context = {"round": draft, "form": form}
    return render_page(request, "pricing/rounds/waive.html", context, title="Weniger verlangen")


@requires("pricing.approve_priceround")
@require_POST
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    """Approve a draft as the approver has seen it."""
    draft, form = get_object_or_404(PriceRound, pk=pk), ApproveForm(request.POST)
    if form.is_valid():
        with refusal_as_message(request):
            seen = form.cleaned_data["seen"]
            operations.approve_round(price_round=draft, by=request.user, seen=seen)
            messages.success(
                request,
                f"Freigegeben. Die neuen Preise gelten ab dem {format_date(draft.effective_on)}.",
            )
    return redirect(draft)


@requires("pricing.delete_priceround")
@require_POST
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    """Delete a draft."""
    draft = get_object_or_404(PriceRound, pk=pk)
    with refusal_as_message(request):
        operations.discard_round(price_round=draft)
        messages.success(request, "Die Berechnung ist verworfen.")
    return redirect("rounds:guide", draft.version_id, draft.effective_on)


def published_version(pk: int) -> TariffVersion:
    """Return the version that an address names. A draft has no rounds, and is not found."""
    return get_object_or_404(
        TariffVersion.objects.published().select_related("tariff__supplier"), pk=pk
    )


def _title(version: TariffVersion, on: date) -> str:
    return f"{version.tariff} zum {format_date(on)}"
