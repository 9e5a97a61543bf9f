from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html

from customers.search import search_customers
from pricing.common.admin import ModelAdmin, badge, figure
from pricing.common.filters import amount, day, user_name
from quotes.models import Offer, TextBlock
from quotes.models.offers import SOON, Status
from quotes.templatetags.offers import offer_status

EXPIRING = "expiring"
TABS = [
    (None, "Alle"),
    (Status.DRAFT.value, "Entwürfe"),
    (Status.ISSUED.value, "Offen"),
    (EXPIRING, "Läuft bald ab"),
    (Status.ACCEPTED.value, "Angenommen"),
]


class StatusFilter(admin.SimpleListFilter):
    title = "Status"
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(EXPIRING, "läuft bald ab"), *Status.choices]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Offer]:
        by_date = {
            EXPIRING: queryset.expiring,
            Status.ISSUED.value: queryset.open,
            Status.EXPIRED.value: queryset.expired,
        }
        if not (status := self.value()):
            return queryset
        if status in by_date:
            return by_date[status](today=timezone.localdate())
        return queryset.filter(status=status)


@admin.register(Offer)
class OfferAdmin(ModelAdmin):
    list_display = ["title", "recipient", "state", "once", "yearly", "validity", "handled_by"]
    list_filter = [StatusFilter, "clerk", "tariff"]
    list_before_template = "quotes/offers/_tabs.html"
    search_fields = ["number"]
    search_help_text = "Kunde oder Angebotsnummer"
    sortable_by = ["validity"]
    actions = None
    empty_hint = "Mit dem ersten Angebot legen Sie bei Bedarf auch gleich den Kunden an."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Offer]:
        return Offer.objects.for_lists().select_related("clerk")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Offer], search_term: str
    ) -> tuple[QuerySet[Offer], bool]:
        if not (text := search_term.strip()):
            return queryset, False
        # Customers first: their search has an index, while part of a number has none.
        of_customers = queryset.filter(customer__in=search_customers(text))
        if of_customers.exists():
            return of_customers, False
        without_revision = "-".join(text.split("-")[:3])
        return super().get_search_results(request, queryset, without_revision)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        expiring = Offer.objects.expiring(today=timezone.localdate())
        return super().changelist_view(request, {"tabs": TABS, "expiring": expiring})

    def add_view(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        return redirect("offers:add")

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **options: Any
    ) -> HttpResponse:
        return redirect("offers:detail", int(object_id) if object_id.isdecimal() else 0)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # a draft is discarded on its own page

    @admin.display(description="Nummer")
    def title(self, offer: Offer) -> str:
        return format_html('<span class="nowrap">{}</span>', offer)

    @admin.display(description="Kunde und Tarif")
    def recipient(self, offer: Offer) -> str:
        return format_html('{}<div class="muted small">{}</div>', offer.customer, offer.tariff)

    @admin.display(description="Status")
    def state(self, offer: Offer) -> str:
        return offer_status(offer)

    @admin.display(description="einmalig")
    def once(self, offer: Offer) -> str:
        return figure(amount(offer.once_gross))

    @admin.display(description="jährlich")
    def yearly(self, offer: Offer) -> str:
        return figure(amount(offer.yearly_gross))

    @admin.display(description="gültig bis", ordering="valid_until")
    def validity(self, offer: Offer) -> str:
        today = timezone.localdate()
        if offer.status_on(today) is Status.ISSUED and offer.valid_until:
            left = offer.valid_until - today
            if left <= SOON:
                soon = {0: "nur noch heute", 1: "bis morgen"}
                return badge(soon.get(left.days, f"noch {left.days} Tage"), "warning")
        return day(offer.valid_until)

    @admin.display(description="Bearbeitung")
    def handled_by(self, offer: Offer) -> str:
        return user_name(offer.clerk)


@admin.register(TextBlock)
class TextBlockAdmin(ModelAdmin):
    list_display = ["title", "supplier", "place"]
    list_filter = ["supplier", "place"]
    list_select_related = ["supplier"]
    empty_hint = "Textbausteine sind Absätze, die oft in Angeboten stehen, etwa Zahlungsziele."
