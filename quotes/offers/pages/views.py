"""An offer's own page, and what starts there: mail, follow-up, revision, copy."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.numbers import format_date
from quotes.documents import mail
from quotes.documents.forms import MailForm
from quotes.documents.views import report_delivery
from quotes.models import Offer
from quotes.offers import drafts
from quotes.offers.follow_ups import set_follow_up
from quotes.offers.letters.confirmation import confirmations_of
from quotes.offers.pages.forms import FollowUpForm, letter_to_mail, mail_form
from quotes.offers.side_by_side import side_by_side
from quotes.offers.status import ANSWERED, Status, may_move
from quotes.offers.undoing import decision_name
from quotes.offers.variants import shown_variants


@requires("quotes.view_offer")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    """Show an offer, and mail it or its confirmation. Those who may edit a draft go on there."""
    offer = get_object_or_404(Offer, pk=pk)
    if offer.is_draft and request.user.has_perm("quotes.change_offer"):
        return redirect("offers:edit", pk)
    if request.method != "POST":
        return _page(request, offer)
    if not request.user.has_perm("quotes.add_delivery"):
        raise PermissionDenied
    # The form says which letter it was written for, since the offer may have moved on.
    letter = letter_to_mail(offer)
    if letter is None or request.POST.get("letter", str(offer.document_id)) != str(letter.pk):
        now = offer.get_status_display()
        messages.error(request, f"Nicht gesendet: Das Angebot ist inzwischen {now}.")
        return redirect(offer)
    form = MailForm(request.POST, document=letter)
    if form.is_valid():
        with refusal_as_error(form):
            report_delivery(request, mail.mail_document(document=letter, **form.cleaned_data))
            return redirect(offer)
    return _page(request, offer, mail_form_sent=form)


@requires("quotes.change_offer")
@require_POST
def follow_up(request: StaffRequest, pk: int) -> HttpResponse:
    """Set the day on which to ask after the offer, or tick it off."""
    offer = get_object_or_404(Offer, pk=pk)
    form = FollowUpForm(request.POST, offer=offer, today=timezone.localdate())
    is_done = "done" in request.POST
    if not (is_done or form.is_valid()):
        return _page(request, offer, follow_up_sent=form)
    with refusal_as_message(request):
        set_follow_up(offer=offer, **{"on": None} if is_done else form.cleaned_data)
    return redirect(offer)


@requires("quotes.add_offer", "quotes.change_offer")
@require_POST
def revise(request: StaffRequest, pk: int) -> HttpResponse:
    """Begin the next revision, or open the one that is begun."""
    offer = get_object_or_404(Offer, pk=pk)
    with refusal_as_message(request):
        offer = drafts.revise_offer(offer=offer, by=request.user, today=timezone.localdate())
    return redirect(offer)


@requires("quotes.add_offer")
@require_POST
def duplicate(request: StaffRequest, pk: int) -> HttpResponse:
    """Copy the offer into a new draft."""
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
    """Delete a draft."""
    with refusal_as_message(request):
        drafts.discard_draft(offer=get_object_or_404(Offer, pk=pk))
        messages.success(request, "Der Entwurf ist gelöscht.")
    return redirect("admin:quotes_offer_changelist")


def _page(
    request: StaffRequest,
    offer: Offer,
    *,
    mail_form_sent: MailForm | None = None,
    follow_up_sent: FollowUpForm | None = None,
) -> HttpResponse:
    today, variants = timezone.localdate(), shown_variants(offer)
    revisions = Offer.objects.filter(supplier=offer.supplier_id, number=offer.number)
    context = {
        "offer": offer,
        "variants": variants,
        "overview": side_by_side(variants) if len(variants) > 1 else [],
        "counting": variants[offer.variant_taken or 0],
        "enclosures": offer.document.enclosures.order_by("pk") if offer.document else [],
        "confirmations": confirmations_of(offer),
        "revisions": revisions.for_lists().order_by("revision") if offer.number else [],
        "letter": letter_to_mail(offer),
        "form": mail_form_sent or mail_form(offer, sender=request.user),
        "follow_up": follow_up_sent or FollowUpForm(None, offer=offer, today=today),
        "is_follow_up_due": offer.follow_up_on and offer.follow_up_on <= today,
        "can_mail": mail.mail_is_configured(),
        "may_decide": may_move(offer, Status.ACCEPTED),
        "may_revise": may_move(offer, Status.SUPERSEDED),
        "decision": decision_name(offer) if offer.status in ANSWERED else "",
    }
    title = f"Angebot {offer.full_number}".strip()
    return render_page(request, "quotes/offers/detail.html", context, title=title)
