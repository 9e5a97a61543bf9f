"""The ways in which an offer's status may move."""

from pricing.engine.errors import Refusal
from quotes.models import Offer
from quotes.models.offers import Status as Status

# An expired offer is stored as issued: a supplier may still honour it.
MOVES = {
    Status.DRAFT: {Status.ISSUED},
    Status.ISSUED: {Status.ACCEPTED, Status.DECLINED, Status.SUPERSEDED},
    Status.DECLINED: {Status.SUPERSEDED},
}
# An answer that was recorded by mistake is taken back, and the offer is issued again.
ANSWERED = {Status.ACCEPTED, Status.DECLINED}


def locked(offer: Offer) -> Offer:
    """Return the offer as it stands now, for this transaction alone."""
    if found := Offer.objects.select_for_update().filter(pk=offer.pk).first():
        return found
    raise Refusal("Dieser Entwurf wurde inzwischen gelöscht.")


def may_move(offer: Offer, to: Status) -> bool:
    """Tell whether an offer may get this status next."""
    return to in MOVES.get(Status(offer.status), ())


def check_move(offer: Offer, to: Status) -> None:
    """Refuse, with the reason, unless the offer may get this status next."""
    if may_move(offer, to):
        return
    if offer.is_draft:
        raise Refusal(f"Ein Entwurf kann nicht {to.label} werden. Stellen Sie ihn zuerst aus.")
    raise Refusal(f"Das Angebot {offer} ist schon {offer.get_status_display()}.")


def move(offer: Offer, to: Status) -> None:
    """Save a locked offer with its new status."""
    check_move(offer, to)
    offer.status = to
    offer.save()
