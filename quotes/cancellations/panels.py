"""The confirmation beside a termination on its contract's page."""

from typing import Any

from customers.models import Termination
from pricing.common.panels import panel
from quotes.cancellations.letters import confirmation_of
from quotes.documents.standing import termination_verdict


@panel(
    "contract.termination",
    template="quotes/cancellations/_of_termination.html",
    permission="quotes.view_document",
)
def confirmation_of_termination(termination: Termination) -> dict[str, Any]:
    document, verdict = confirmation_of(termination), termination_verdict(termination)
    return {"termination": termination, "document": document, "verdict": verdict}
