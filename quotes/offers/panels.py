"""What offers show on the pages of a customer and of a contract."""

from typing import Any

from customers.models import Contract, Customer
from pricing.common.panels import panel
from quotes.models import Offer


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
