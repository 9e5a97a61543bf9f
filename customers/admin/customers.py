from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest

from customers.admin.lists import ListAdmin
from customers.exchange.customers import CustomerResource
from customers.models import Customer, Site
from customers.search import MAX_HITS, search_customers


@admin.register(Customer)
class CustomerAdmin(ListAdmin):
    """This admin lists, searches and exports customers."""

    namespace = "customers"
    export_name = "Kunden"
    resource_classes = [CustomerResource]
    list_display = ["listed_name", "number", "street", "town", "delivery"]
    sortable_by = ["listed_name", "number"]
    search_help_text = "Name, Nummer oder Anschrift"
    empty_hint = "Legen Sie den ersten Kunden an, oder importieren Sie die Liste Ihrer Abrechnung."

    @admin.display(description="Name", ordering="sort_name")
    def listed_name(self, customer: Customer) -> str:
        return customer.company or ", ".join(
            filter(None, [customer.last_name, customer.first_name])
        )

    @admin.display(description="Ort")
    def town(self, customer: Customer) -> str:
        return f"{customer.postcode} {customer.city}"

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Customer], search_term: str
    ) -> tuple[QuerySet[Customer], bool]:
        if not search_term.strip():
            return queryset, False
        return queryset.filter(pk__in=searched_customers(request, search_term)), False

    def get_histories(self, obj: Customer) -> list[QuerySet[Any]]:
        return [obj.history.all(), Site.history.filter(customer=obj)]


def searched_customers(request: HttpRequest, text: str) -> list[int]:
    """Return the keys of the customers found, and say so on the page if there may be more."""
    found = list(search_customers(text, blocked_too=True).values_list("pk", flat=True))
    if len(found) == MAX_HITS:
        messages.info(
            request, f"Die Suche zeigt nur {MAX_HITS} Kunden. Ein weiteres Wort grenzt sie ein."
        )
    return found
