"""What offers show on the pages of a customer, a contract, a tariff and a supplier."""

from typing import Any

from customers.models import Contract, Customer
from pricing.common.panels import panel
from pricing.models import Supplier, Tariff
from quotes.models import Offer, StandingAttachment
from quotes.offers.attachments.enclosing import standing_attachments


@panel(
    "customer.records",
    template="quotes/offers/_of_customer.html",
    permission="quotes.view_offer",
    order=20,
)
def offers_of_customer(customer: Customer) -> dict[str, Any]:
    return {"customer": customer, "offers": Offer.objects.filter(customer=customer).for_lists()}


@panel("contract.facts", template="quotes/offers/_of_contract.html")
def offer_of_contract(contract: Contract) -> dict[str, Any]:
    return {"offer": Offer.objects.filter(contract=contract).first()}


@panel(
    "tariff.aside",
    template="quotes/offers/_of_tariff.html",
    permission="quotes.view_standingattachment",
    order=10,
)
def attachments_of_tariff(tariff: Tariff) -> dict[str, Any]:
    return {"tariff": tariff, "attachments": standing_attachments([tariff])}


@panel("supplier.attachments", template="quotes/offers/_of_supplier.html")
def attachments_of_supplier(supplier: Supplier) -> dict[str, Any]:
    attachments = StandingAttachment.objects.filter(supplier=supplier).select_related("tariff")
    return {"supplier": supplier, "attachments": attachments}
