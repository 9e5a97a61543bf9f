"""What the dossier shows on a customer's page."""

from typing import Any

from django.utils import timezone

from customers.models import Customer
from pricing.common.panels import panel
from quotes.dossiers.retention import holds_on, until_when


@panel("customer.warnings", template="quotes/dossiers/_block.html")
def block_of_customer(customer: Customer) -> dict[str, Any]:
    holds = holds_on(customer, today=timezone.localdate()) if customer.is_blocked else []
    return {"customer": customer, "until": until_when(holds) if holds else ""}


@panel(
    "customer.duplicates",
    template="quotes/dossiers/_merge_link.html",
    permission="customers.delete_customer",
)
def merging_of_duplicates(customer: Customer) -> dict[str, Any]:
    return {"customer": customer}


@panel("customer.aside", template="quotes/dossiers/_of_customer.html")
def data_of_customer(customer: Customer) -> dict[str, Any]:
    return {"customer": customer}
