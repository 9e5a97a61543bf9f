"""What documents show on the pages of a customer and of a supplier."""

from typing import Any

from customers.models import Customer
from pricing.common.panels import panel
from pricing.models import Supplier


@panel(
    "customer.records",
    template="quotes/documents/_of_customer.html",
    permission="quotes.view_document",
    order=30,
)
def documents_of_customer(customer: Customer) -> dict[str, Any]:
    documents = customer.documents.filter(enclosed_in=None).defer("data")
    return {"documents": documents.prefetch_related("deliveries")}


@panel("supplier.letterhead", template="quotes/documents/_of_supplier.html")
def specimen_of_supplier(supplier: Supplier) -> dict[str, Any]:
    return {"supplier": supplier}


@panel("supplier.mail", template="quotes/documents/_mail_of_supplier.html")
def mail_server_of_supplier(supplier: Supplier) -> dict[str, Any]:
    return {}
