"""The list of customers."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin, messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest

from customers.admin.lists import ListAdmin
from customers.exchange.exports import CustomerResource
from customers.models import Contact, Customer, Site
from customers.search import MAX_HITS, search_customers


class BlockedFilter(admin.SimpleListFilter):
    """This filter keeps blocked customers out of the list and its export, unless asked."""

    title = "Sperre"
    parameter_name = "gesperrt"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("ja", "gesperrte Kunden")]

    def choices(self, changelist: Any) -> Iterator[Any]:
        unfiltered, *others = super().choices(changelist)
        yield unfiltered | {"display": "ohne gesperrte"}
        yield from others

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value():
            return queryset.exclude(blocked_on=None)
        return queryset if request.GET.get("q", "").strip() else queryset.filter(blocked_on=None)


@admin.register(Customer)
class CustomerAdmin(ListAdmin):
    """This admin lists, searches and exports customers."""

    namespace = "customers"
    export_name = "Kunden"
    resource_classes = [CustomerResource]
    list_display = ["listed_name", "number", "street", "town", "delivery"]
    list_filter = [BlockedFilter]
    sortable_by = ["listed_name", "number"]
    search_help_text = "Name, Nummer oder Anschrift"
    empty_hint = "Legen Sie den ersten Kunden an, oder importieren Sie die Liste Ihrer Abrechnung."

    @admin.display(description="Name", ordering="sort_name")
    def listed_name(self, customer: Customer) -> str:
        people = (filter(None, [each.last_name, each.first_name]) for each in customer.holders)
        return customer.company or " und ".join(map(", ".join, people))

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
        merged = obj.former_numbers.values("former_id")
        return [
            Customer.history.filter(Q(id=obj.pk) | Q(id__in=merged)),
            *(part.history.filter(customer=obj) for part in (Site, Contact)),
        ]


def searched_customers(request: HttpRequest, text: str) -> list[int]:
    """Return the keys of the customers found, and say so on the page if there may be more."""
    found = list(search_customers(text, blocked_too=True).values_list("pk", flat=True))
    if len(found) == MAX_HITS:
        messages.info(
            request, f"Die Suche zeigt nur {MAX_HITS} Kunden. Ein weiteres Wort grenzt sie ein."
        )
    return found
