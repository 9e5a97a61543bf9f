"""Pages that first ask for a customer. `customers/_picker.html` searches, and adds `?kunde=`."""

from typing import Any

from django.http import HttpRequest

from customers.models import Customer
from customers.search import search_customers

SHOWN = 20


def picker(request: HttpRequest, *, without: Customer | None = None) -> dict[str, Any]:
    """Return the context of the picker: what was typed, and the customers that it finds."""
    text = request.GET.get("q", "")
    found = search_customers(text, limit=SHOWN)
    return {"text": text, "customers": [customer for customer in found if customer != without]}


def picked_customer(request: HttpRequest) -> Customer | None:
    """Return the customer whom the user has picked, or None if they have yet to."""
    key = request.GET.get("kunde", "")
    return Customer.objects.filter(pk=key).first() if key.isdecimal() and len(key) < 18 else None
