"""An offer's own page, and what follows its issue: mail, revision, the customer's answer."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.common.snapshots import thaw
from pricing.engine.numbers import format_date
from quotes.documents import mail
from quotes.documents.forms import MailForm
from quotes.models import Offer
from quotes.offers import drafts
from quotes.offers.acceptance import ContractPlan, plan_contract, rows_needing_a_base_price
from quotes.offers.decision_forms import AcceptForm, DeclineForm
from quotes.offers.decisions import accept_offer, decline_offer
from quotes.offers.statement import Statement
from quotes.offers.status import Status, check_move, may_move


@requires("quotes.view_offer")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    offer = get_object_or_404(Offer, pk=pk)
    if offer.is_draft and request.user.has_perm("quotes.change_offer"):
        return redirect("offers:edit", pk)
    form = _mail_form(request, offer)
    if form and form.is_valid() and offer.document:
        with refusal_as_error(form):
            delivery = mail.mail_document(document=offer.document, **form.cleaned_data)
            if delivery.error:
                messages.error(request, delivery.error)
            else:
                messages.success(request, f"Das Angebot ist an {delivery.recipient} gesendet.")
            return redirect(offer)
    statement = drafts.saved_statement(offer)
    revisions = Offer.objects.filter(supplier=offer.supplier_id, number=offer.number)
    context = {
        "offer": offer,
        "statement": statement,
        "taken": statement.taking(offer.options_taken) if statement else None,
        "revisions": revisions.for_lists().order_by("revision") if offer.number else [],
        "form": form,
        "can_mail": mail.mail_is_configured(),
        "may_decide": may_move(offer, Status.ACCEPTED),
        "may_revise": may_move(offer, Status.SUPERSEDED),
    }
    title = f"Angebot {offer.full_number}".strip()
    return render_page(request, "quotes/offers/detail.html", context, title=title)


@requires("quotes.change_offer", "customers.add_contract")
def accept(request: StaffRequest, pk: int) -> HttpResponse:
    offer, today = get_object_or_404(Offer, pk=pk), timezone.localdate()
    check_move(offer, Status.ACCEPTED)
    statement = thaw(Statement, offer.statement)
    form = AcceptForm(
        request.POST or None, today=today, statement=statement, priced_on=offer.priced_on
    )
    plan = _planned_contract(offer, statement, form)
    has_seen_prices = not (plan and plan.differs) or request.POST.get("seen") == plan.fingerprint
    if form.is_valid() and has_seen_prices:
        with refusal_as_error(form):
            offer = accept_offer(
                offer=offer,
                on=form.cleaned_data["on"],
                options=form.cleaned_data.get("options", []),
                supply=form.supply,
            )
            made = f" Der Vertrag {offer.contract} ist angelegt." if offer.contract else ""
            messages.success(request, f"Das Angebot ist angenommen.{made}")
            return redirect(offer)
    context = {
        "offer": offer,
        "form": form,
        "is_expired": offer.status_on(today) is Status.EXPIRED,
        "plan": plan if plan and plan.differs else None,
        "newer_version": offer.tariff.versions.published()
        .filter(starts_on__gt=offer.version.starts_on)
        .first(),
    }
    return render_page(request, "quotes/offers/accept.html", context, title="Annahme eintragen")


@requires("quotes.change_offer")
def decline(request: StaffRequest, pk: int) -> HttpResponse:
    offer = get_object_or_404(Offer, pk=pk)
    check_move(offer, Status.DECLINED)
    form = DeclineForm(request.POST or None, today=timezone.localdate())
    if form.is_valid():
        with refusal_as_error(form):
            return redirect(decline_offer(offer=offer, **form.cleaned_data))
    context = {"offer": offer, "form": form}
    return render_page(request, "quotes/offers/decision.html", context, title="Ablehnung eintragen")


@requires("quotes.add_offer", "quotes.change_offer")
@require_POST
def revise(request: StaffRequest, pk: int) -> HttpResponse:
    offer = get_object_or_404(Offer, pk=pk)
    with refusal_as_message(request):
        offer = drafts.revise_offer(offer=offer, by=request.user, today=timezone.localdate())
    return redirect(offer)


@requires("quotes.add_offer")
@require_POST
def duplicate(request: StaffRequest, pk: int) -> HttpResponse:
    offer = get_object_or_404(Offer, pk=pk)
    with refusal_as_message(request):
        offer = drafts.duplicate_offer(offer=offer, by=request.user, today=timezone.localdate())
        messages.success(
            request, f"Dies ist eine Kopie, mit Preisen vom {format_date(offer.priced_on)}."
        )
    return redirect(offer)


@requires("quotes.delete_offer")
@require_POST
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    with refusal_as_message(request):
        drafts.discard_draft(offer=get_object_or_404(Offer, pk=pk))
        messages.success(request, "Der Entwurf ist gelöscht.")
    return redirect("admin:quotes_offer_changelist")


def _planned_contract(offer: Offer, statement: Statement, form: AcceptForm) -> ContractPlan | None:
    """The contract that the form would make. The form then asks for what that still needs."""
    if not (form.is_valid() and (supply := form.supply)):
        return None
    options, on = form.cleaned_data.get("options", []), form.cleaned_data["on"]
    if not statement.taking(options).needs_contract:
        return None
    with refusal_as_error(form):
        form.ask_base_prices(rows_needing_a_base_price(offer, options=options, supply=supply))
        if form.is_valid() and (supply := form.supply):
            return plan_contract(offer, options=options, supply=supply, on=on)
    return None


def _mail_form(request: StaffRequest, offer: Offer) -> MailForm | None:
    if request.POST and not request.user.has_perm("quotes.add_delivery"):
        raise PermissionDenied
    if not (offer.document and offer.valid_until) or offer.status == Status.SUPERSEDED:
        return None
    form = MailForm(request.POST or None, document=offer.document)
    signature = f"{request.user.get_full_name()}\n{offer.supplier}".strip()
    form.initial["subject"] = f"Ihr Angebot {offer}: {offer.subject or offer.tariff}"[:200]
    form.initial["body"] = (
        f"{offer.customer.letter_salutation}\n\n"
        f"im Anhang erhalten Sie unser Angebot {offer}. "
        f"Es gilt bis zum {format_date(offer.valid_until)}.\n\n"
        f"Mit freundlichen Grüßen\n{signature}"
    )
    return form
