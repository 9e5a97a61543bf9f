"""What a clerk must be told before mailing a document that no longer holds."""

from typing import Any

from quotes.models import Document, Offer
from quotes.models.offers import Status


def caution_about_outdated_offer(document: Document, **_: Any) -> str | None:
    """Warn of a superseded offer and its enclosures, and of a withdrawn order confirmation."""
    if document.kind == Document.Kind.CONFIRMATION:
        holds = Offer.objects.filter(confirmation=document).exists()
        return None if holds else "Die Annahme zu dieser Auftragsbestätigung ist zurückgenommen."
    if document.kind not in (Document.Kind.OFFER, Document.Kind.ENCLOSURE):
        return None
    letter = document.enclosed_in_id or document.pk
    offer = Offer.objects.filter(document=letter, status=Status.SUPERSEDED).first()
    return f"Das Angebot {offer} ist durch {offer.successor} ersetzt." if offer else None
