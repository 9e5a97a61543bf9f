"""The pages that record the customer's answer, and that take it back."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from customers.contracts.overlap_forms import overlap_as_question
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.common.snapshots import thaw
from pricing.engine.errors import Refusal
from quotes.models import Offer, OfferVariant
from quotes.offers import undoing
from quotes.offers.acceptance import ContractPlan, plan_contract, rows_needing_a_base_price
from quotes.offers.decisions import accept_offer, decline_offer
from quotes.offers.pages.decision_forms import AcceptForm, DeclineForm
from quotes.offers.side_by_side import side_by_side
from quotes.offers.statement import Statement
from quotes.offers.status import Status, check_move
from quotes.offers.variants import shown_variants, stored_variants

ACCEPT = "Annahme eintragen"


@requires("quotes.change_offer", "customers.add_contract")
def accept(request: StaffRequest, pk: int) -> HttpResponse:
    """Ask which variant was taken, if there are several, and then for all else."""
    offer = get_object_or_404(Offer, pk=pk)
    check_move(offer, Status.ACCEPTED)
    variants = {str(variant.position): variant for variant in stored_variants(offer)}
    chosen = request.GET.get("variante", "") if len(variants) > 1 else "0"
    if chosen in variants:
        return _accept_variant(request, variants[chosen], has_others=len(variants) > 1)
    shown = shown_variants(offer)
    context = {"offer": offer, "variants": shown, "overview": side_by_side(shown)}
    return render_page(request, "quotes/offers/choose_variant.html", context, title=ACCEPT)


@requires("quotes.change_offer")
def decline(request: StaffRequest, pk: int) -> HttpResponse:
    """Record that the customer has said no, and why."""
    offer = get_object_or_404(Offer, pk=pk)
    check_move(offer, Status.DECLINED)
    form = DeclineForm(request.POST or None, today=timezone.localdate())
    if form.is_valid():
        with refusal_as_error(form):
            return redirect(decline_offer(offer=offer, **form.cleaned_data))
    context = {"offer": offer, "form": form}
    return render_page(request, "quotes/offers/decision.html", context, title="Ablehnung eintragen")


@requires("quotes.change_offer")
def undo(request: StaffRequest, pk: int) -> HttpResponse:
    """Say what taking back the answer will do, or why it cannot be done, and then do it."""
    offer = get_object_or_404(Offer, pk=pk)
    if offer.contract_id and not request.user.has_perm("customers.delete_contract"):
        raise PermissionDenied
    name = undoing.decision_name(offer)
    if request.method == "POST":
        with refusal_as_message(request):
            undoing.undo_decision(offer=offer, seen=request.POST.get("seen", ""))
            messages.success(request, f"Die {name} ist zurückgenommen.")
        return redirect(offer)
    try:
        undoing.check_undoable(offer)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(offer)
    context = {"offer": offer, "seen": undoing.decision_fingerprint(offer)}
    return render_page(request, "quotes/offers/undo.html", context, title=f"{name} zurücknehmen")


def _accept_variant(
    request: StaffRequest, variant: OfferVariant, *, has_others: bool
) -> HttpResponse:
    offer, today = variant.offer, timezone.localdate()
    statement = thaw(Statement, variant.statement)
    form = AcceptForm(
        request.POST or None, today=today, statement=statement, priced_on=offer.priced_on
    )
    plan = _planned_contract(variant, statement, form)
    has_seen_prices = not (plan and plan.differs) or request.POST.get("seen") == plan.fingerprint
    if form.is_valid() and has_seen_prices:
        with refusal_as_error(form), overlap_as_question(form):
            accepted = accept_offer(
                offer=offer,
                on=form.cleaned_data["on"],
                variant=variant.position,
                options=form.cleaned_data.get("options", []),
                supply=form.supply,
                by=request.user,
                today=today,
            )
            made = f" Der Vertrag {accepted.contract} ist angelegt." if accepted.contract else ""
            messages.success(request, f"Das Angebot ist angenommen.{made}")
            return redirect(accepted)
    versions = variant.version.tariff.versions.published()
    context = {
        "offer": offer,
        "variant": variant if has_others else None,
        "form": form,
        "is_expired": offer.status_on(today) is Status.EXPIRED,
        "plan": plan if plan and plan.differs else None,
        "newer_version": versions.filter(starts_on__gt=variant.version.starts_on).first(),
    }
    return render_page(request, "quotes/offers/accept.html", context, title=ACCEPT)


def _planned_contract(
    variant: OfferVariant, statement: Statement, form: AcceptForm
) -> ContractPlan | None:
    """The contract that the form would make. The form then asks for what that still needs."""
    if not (form.is_valid() and (supply := form.supply)):
        return None
    options, on = form.cleaned_data.get("options", []), form.cleaned_data["on"]
    if not statement.taking(options).needs_contract:
        return None
    with refusal_as_error(form):
        form.ask_base_prices(rows_needing_a_base_price(variant, options=options, supply=supply))
        if form.is_valid() and (supply := form.supply):
            return plan_contract(variant, options=options, supply=supply, on=on)
    return None
