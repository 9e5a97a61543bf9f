"""Answers to what documents ask about confirmations."""

from customers.models import Termination
from quotes.cancellations.letters import why_outdated
from quotes.models import Document


def caution_about_withdrawal(*, document: Document, **_: object) -> str | None:
    """Warn before the confirmation of an end that no longer holds is mailed."""
    if document.kind != Document.Kind.CANCELLATION:
        return None
    termination = Termination.objects.filter(pk=document.data.get("termination_id")).first()
    return why_outdated(termination) or None
