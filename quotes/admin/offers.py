"""The list of offers, and the settings for them: text blocks and standing attachments."""

import re
from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.db.models import Max, Min, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone
from django.utils.html import format_html

from customers.search import search_customers
from pricing.common.admin import ModelAdmin, badge, figure
from pricing.common.filters import amount, day, user_name
from pricing.common.pages import requires
from pricing.common.spreadsheets.writer import Rows, write_csv, write_xlsx
from quotes.documents.responses import file_response
from quotes.models import Offer, StandingAttachment, TextBlock
from quotes.models.offers import SOON, Status
from quotes.offers.attachments.forms import StandingAttachmentForm
from quotes.offers.reports.export import offer_rows
from quotes.offers.reports.sums import sum_of
from quotes.templatetags.offers import offer_status

EXPIRING, FOLLOW_UP = "expiring", "follow_up"
WRITERS: dict[str, Callable[[Rows], bytes]] = {"xlsx": write_xlsx, "csv": write_csv}
TABS = [
    (None, "Alle"),
    (Status.DRAFT.value, "Entwürfe"),
    (Status.ISSUED.value, "Offen"),
    (FOLLOW_UP, "Wiedervorlage"),
    (EXPIRING, "Läuft bald ab"),
    (Status.ACCEPTED.value, "Angenommen"),
]


class StatusFilter(admin.SimpleListFilter):
    """This filter knows the statuses that are stored, and those that follow from the date."""

    title = "Status"
    parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(EXPIRING, "läuft bald ab"), (FOLLOW_UP, "zur Wiedervorlage"), *Status.choices]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Offer]:
        by_date = {
            EXPIRING: queryset.expiring,
            FOLLOW_UP: queryset.to_follow_up,
            Status.ISSUED.value: queryset.open,
            Status.EXPIRED.value: queryset.expired,
        }
        if not (status := self.value()):
            return queryset
        if status in by_date:
            return by_date[status](today=timezone.localdate())
        return queryset.filter(status=status)


class YearFilter(admin.SimpleListFilter):
    """This filter picks the offers that were issued in one year."""

    title = "Jahr"
    parameter_name = "jahr"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        years = Offer.objects.aggregate(first=Min("issued_on"), last=Max("issued_on"))
        span = range(years["last"].year, years["first"].year - 1, -1) if years["first"] else ()
        return [(str(year), str(year)) for year in span]

    def queryset(self, request: HttpRequest, queryset: Any) -> QuerySet[Offer]:
        year = self.value() or ""
        return queryset.filter(issued_on__year=year) if re.fullmatch(r"2\d{3}", year) else queryset


@admin.register(Offer)
class OfferAdmin(ModelAdmin):
    """This admin lists, sums up and exports offers. Each offer has pages of its own."""

    list_display = ["title", "recipient", "state", "once", "yearly", "validity", "handled_by"]
    list_display_links = ["title", "recipient"]
    list_filter = [StatusFilter, YearFilter, "clerk", "tariff"]
    list_before_template = "quotes/offers/_tabs.html"
    list_after_template = "quotes/offers/_sums.html"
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
        without_revision = re.sub(r"-\d+$", "", text)
        return queryset.filter(Q(number__icontains=text) | Q(number=without_revision)), False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        today = timezone.localdate()
        urgent = {
            EXPIRING: Offer.objects.expiring(today=today).count(),
            FOLLOW_UP: Offer.objects.to_follow_up(today=today).count(),
        }
        tabs = [(status, label, urgent.get(status or "")) for status, label in TABS]
        response = super().changelist_view(request, {"tabs": tabs})
        if isinstance(response, TemplateResponse) and "cl" in (
            context := response.context_data or {}
        ):
            context["sum"] = sum_of(context["cl"].queryset)
        return response

    def get_urls(self) -> list[URLPattern]:
        export = requires("quotes.view_offer")(self.export_view)
        exports = [
            path(f"export.{kind}", export, {"kind": kind}, name=f"quotes_offer_{kind}")
            for kind in WRITERS
        ]
        return [*exports, *super().get_urls()]

    def export_view(self, request: HttpRequest, kind: str) -> HttpResponse:
        """Answer with the list as it is searched and filtered, on all its pages."""
        try:
            offers = self.get_changelist_instance(request).queryset
        except IncorrectLookupParameters:
            return redirect("admin:quotes_offer_changelist")
        content = WRITERS[kind](offer_rows(offers, today=timezone.localdate()))
        return file_response(content, title="Angebote", extension=kind)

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
    """This admin edits the paragraphs that clerks insert into offers."""

    list_display = ["title", "supplier", "place"]
    list_filter = ["supplier", "place"]
    list_select_related = ["supplier"]
    empty_hint = "Textbausteine sind Absätze, die oft in Angeboten stehen, etwa Zahlungsziele."


@admin.register(StandingAttachment)
class StandingAttachmentAdmin(ModelAdmin):
    """This admin edits what goes out with every offer of a supplier or a tariff."""

    form = StandingAttachmentForm
    fields = ["title", "supplier", "tariff", "file", "is_price_sheet"]
    list_display = ["title", "supplier", "tariffs", "content"]
    list_filter = ["supplier"]
    list_select_related = ["supplier", "tariff"]
    empty_hint = "Anlagen gehen mit jedem Angebot hinaus: AGB, Widerrufsbelehrung, Preisblatt."

    @admin.display(description="Tarif")
    def tariffs(self, attachment: StandingAttachment) -> str:
        return str(attachment.tariff or "alle")

    @admin.display(description="Inhalt")
    def content(self, attachment: StandingAttachment) -> str:
        if attachment.is_price_sheet:
            return "Preisblatt zum Preisdatum"
        url = reverse("offers:standing_attachment", args=[attachment.pk])
        return format_html('<a class="link" href="{}" target="_blank">PDF ansehen</a>', url)
