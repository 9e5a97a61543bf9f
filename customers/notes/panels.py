"""The card of notes on the pages of a customer and of a contract."""

from typing import Any

from django.urls import reverse

from customers.models import Contract, Customer
from pricing.common.panels import panel

CARD = "customers/notes/_card.html"


@panel("customer.records", template=CARD, permission="customers.view_note", order=40)
def notes_of_customer(customer: Customer) -> dict[str, Any]:
    return {
        "notes": customer.filed_notes.select_related("contract", "written_by"),
        "add_url": reverse("customers:add_note", args=[customer.pk]),
        "names_contracts": True,
    }


@panel("contract.records", template=CARD, permission="customers.view_note", order=40)
def notes_of_contract(contract: Contract) -> dict[str, Any]:
    return {
        "notes": contract.filed_notes.select_related("written_by"),
        "add_url": reverse("customers:add_contract_note", args=[contract.pk]),
    }
