from typing import Any

from django import template

from customers.models import Customer
from quotes.models import Document

register = template.Library()


@register.inclusion_tag("quotes/documents/_of_customer.html", takes_context=True)
def customer_documents(context: template.Context, customer: Customer) -> dict[str, Any]:
    documents = customer.documents.defer("data").prefetch_related("deliveries")
    return {"documents": documents, "perms": context.get("perms")}


@register.inclusion_tag("quotes/documents/_deliveries.html", takes_context=True)
def document_deliveries(context: template.Context, document: Document) -> dict[str, Any]:
    return {
        "deliveries": document.deliveries.all(),
        "perms": context.get("perms"),
        "request": context.get("request"),
    }
