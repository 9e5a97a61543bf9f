"""The offer page: opened, recalculated while typing, previewed, saved and issued."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.common.staleness import refuse_if_stale
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from quotes.documents.responses import pdf_response
from quotes.models import Offer
from quotes.offers.drafts import change_draft, create_draft
from quotes.offers.editor.extra_forms import EXTRA_NAMES
from quotes.offers.editor.form_data import data_of
from quotes.offers.editor.page import Editor
from quotes.offers.editor.posted import PostedPage
from quotes.offers.issuing import check_issuable, issue_offer
from quotes.offers.letters.offer import compose_letter, print_letter
from quotes.offers.variants import naming_variant

PRICES_DIFFER = (
    "Es gelten andere Preise als die, die eben zu sehen waren. "
    "Bitte prüfen Sie die Berechnung und stellen Sie dann aus."
)


@requires("quotes.add_offer")
def add(request: StaffRequest) -> HttpResponse:
    """Show the page for a new offer, and take what it posts."""
    opening = {
        "customer": request.GET.get("kunde", ""),
        "tariff": request.GET.get("tarif", ""),
        "priced_on": format_date(timezone.localdate()),
    }
    return _page(request, None, opening)


@requires("quotes.change_offer")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    """Show the page for a draft, and take what it posts."""
    offer = get_object_or_404(Offer.objects.select_related("tariff", "customer"), pk=pk)
    if not offer.is_draft and request.method != "POST":
        return redirect(offer)
    return _page(request, offer, {} if request.method == "POST" else data_of(offer))


@requires("quotes.add_offer")
@require_POST
def preview(request: StaffRequest) -> HttpResponse:
    """Print the page's state as a watermarked PDF. Nothing is saved."""
    today = timezone.localdate()
    editor = Editor(_posted(request), offer=None, user=request.user, today=today)
    editor.is_ready_to_save()  # cleans the forms; the preview puts up with their errors
    for tab in editor.tabs:
        with naming_variant(tab.position, among=len(editor.tabs)):
            if tab.statement is None:
                raise Refusal(tab.obstacle or "Für die Vorschau fehlen noch Angaben zum Tarif.")
    priced = [tab.priced() for tab in editor.tabs]
    letter = compose_letter(editor.draft(), priced, today=today, clerk=request.user.get_full_name())
    return pdf_response(print_letter(letter, as_draft=True), title="Angebot Entwurf")


def _page(request: StaffRequest, offer: Offer | None, opening: dict[str, str]) -> HttpResponse:
    posted = _posted(request) if request.method == "POST" else PostedPage(opening)
    editor = Editor(posted, offer=offer, user=request.user, today=timezone.localdate())
    editor.attachments.receive(request.FILES, now=timezone.now())
    tries_to_save = request.method == "POST" and not is_htmx(request)
    if tries_to_save:
        with refusal_as_error(editor.head):
            if saved := _save(request, editor):
                return _after_saving(request, saved)
    is_strict = tries_to_save or posted.is_strict
    if not is_strict:
        editor.hide_early_errors()
    editor.show_defaults()
    context = {"editor": editor, "is_strict": is_strict, "offer": offer, "extra_names": EXTRA_NAMES}
    if is_htmx(request):
        return render(request, "quotes/offers/_editor.html", context)
    title = f"Angebot {offer.full_number}".strip() if offer else "Neues Angebot"
    return render_page(request, "quotes/offers/edit.html", context, title=title)


def _save(request: StaffRequest, editor: Editor) -> Offer | None:
    for_issue = "issue" in request.POST
    is_ready = editor.is_ready_to_issue() if for_issue else editor.is_ready_to_save()
    if not is_ready:
        return None
    draft = editor.draft()
    if for_issue:
        statements = [tab.priced().statement for tab in editor.tabs]
        check_issuable(statements, draft.valid_until, today=editor.today)
        refuse_if_stale(
            seen=editor.posted.shown_prices,
            current=editor.prices_fingerprint,
            message=PRICES_DIFFER,
        )
    if editor.offer is None:
        return create_draft(draft=draft, by=request.user)
    return change_draft(
        offer=editor.offer, draft=draft, by=request.user, seen=editor.posted.to_replace
    )


def _after_saving(request: StaffRequest, offer: Offer) -> HttpResponse:
    if "issue" not in request.POST:
        messages.success(request, "Der Entwurf ist gespeichert.")
        return redirect(offer)
    with refusal_as_message(request):
        offer = issue_offer(offer=offer, by=request.user, today=timezone.localdate())
        messages.success(request, f"Das Angebot {offer} ist ausgestellt.")
    return redirect(offer)


def _posted(request: StaffRequest) -> PostedPage:
    return PostedPage({name: str(request.POST[name]) for name in request.POST})
