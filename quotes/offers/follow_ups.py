"""The day on which a clerk wants to ask after an offer."""

from datetime import date

from django.db import transaction

from pricing.engine.errors import Refusal
from quotes.models import Offer
from quotes.offers.status import Status, locked


@transaction.atomic
def set_follow_up(*, offer: Offer, on: date | None, note: str = "") -> Offer:
    """Set the follow-up of an unanswered offer, or with no date mark it as done."""
    offer = locked(offer)
    if offer.status != Status.ISSUED:
        raise Refusal("Eine Wiedervorlage gibt es nur für Angebote, die auf Antwort warten.")
    offer.follow_up_on, offer.follow_up_note = on, note if on else ""
    offer.save()
    return offer
