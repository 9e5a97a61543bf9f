"""The confirmation beside a termination on its contract's page."""

from typing import Any

from customers.models import Termination
from pricing.common.panels import panel
from quotes.cancellations.letters import confirmation_of


@panel(
    "contract.termination",
    template="quotes/cancellations/_of_termination.html",
    permission="quotes.view_document",
)
def confirmation_of_termination(termination: Termination) -> dict[str, Any]:
    return {"termination": termination, "document": confirmation_of(termination)}
