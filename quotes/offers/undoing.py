"""Taking back an acceptance or a refusal that was recorded by mistake."""

from django.db import transaction

from customers.contracts.operations import delete_contract
from customers.contracts.operations import locked as locked_contract
from pricing.common.staleness import fingerprint, refuse_if_stale
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from quotes.models import Notice, Offer
from quotes.offers.status import ANSWERED, Status, locked
from quotes.offers.variants import count_variant, stored_variants

INSTEAD = "Er bleibt deshalb bestehen. Soll er nicht gelten, tragen Sie bitte dort sein Ende ein."


@transaction.atomic
def undo_decision(*, offer: Offer, seen: str) -> Offer:
    """Let an answered offer wait for its answer again, and delete the contract that it made.

    `seen` is the `decision_fingerprint` of the answer that the user means. An order confirmation
    stays in the store, as every issued letter does.
    """
    offer = locked(offer)
    contract = locked_contract(offer.contract) if offer.contract else None
    check_undoable(offer)
    refuse_if_stale(
        seen=seen,
        current=decision_fingerprint(offer),
        message="Zu diesem Angebot wurde inzwischen eine andere Antwort eingetragen.",
    )
    offer._change_reason = f"{decision_name(offer)} zurückgenommen"  # type: ignore[attr-defined]
    offer.status, offer.decided_on = Status.ISSUED, None
    offer.loss_reason = offer.decline_reason = ""
    offer.contract = offer.confirmation = offer.variant_taken = None
    offer.options_taken = []
    count_variant(offer, stored_variants(offer)[0])
    offer.save()
    if contract:
        Notice.objects.filter(contract=contract, status=Notice.Status.NEEDLESS).delete()
        delete_contract(contract=contract)
    return offer


def check_undoable(offer: Offer) -> None:
    """Refuse, with the reason, unless there is an answer and nothing has been built on it."""
    if offer.status not in ANSWERED:
        raise Refusal(f"Das Angebot {offer} ist weder angenommen noch abgelehnt.")
    if (contract := offer.contract) is None:
        return
    notices = Notice.objects.filter(contract=contract).exclude(status=Notice.Status.NEEDLESS)
    if notice := notices.first():
        day = format_date(notice.effective_on)
        raise Refusal(f"Zum Vertrag {contract} gibt es schon die Mitteilung zum {day}. {INSTEAD}")
    if contract.states.count() > 1:
        raise Refusal(
            f"Der Vertrag {contract} wurde seit der Annahme geändert. "
            "Bitte nehmen Sie zuerst dort die Änderungen zurück."
        )
    if contract.terminations.in_force().exists():
        raise Refusal(
            f"Zum Vertrag {contract} ist eine Kündigung oder ein Eigentümerwechsel eingetragen. "
            "Bitte nehmen Sie das zuerst dort zurück."
        )


def decision_name(offer: Offer) -> str:
    """Return what staff call the offer's answer."""
    return "Annahme" if offer.status == Status.ACCEPTED else "Ablehnung"


def decision_fingerprint(offer: Offer) -> str:
    """Return a text that differs from one recorded answer to the next."""
    return fingerprint(str(offer.status), offer.decided_on, offer.confirmation_id)
