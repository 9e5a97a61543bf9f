from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html

from customers.search import search_customers
from pricing.common.admin import ModelAdmin, badge
from pricing.common.filters import moment
from quotes.documents.standing import standings
from quotes.models import Document


@admin.register(Document)
class DocumentAdmin(ModelAdmin):
    """This admin lists and searches the stored documents, and changes none."""

    list_display = ["title", "kind", "customer", "issued", "standing", "mail", "pdf"]
    list_filter = ["kind", "supplier", ("deliveries__status", admin.ChoicesFieldListFilter)]
    list_select_related = ["customer"]
    search_fields = ["title"]
    search_help_text = "Kunde, Kundennummer oder Titel"
    sortable_by = ()
    actions = None
    empty_hint = "Hier erscheint jedes ausgestellte Angebot und jede Preismitteilung."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Document]:
        return (
            Document.objects.filter(enclosed_in=None).defer("data").prefetch_related("deliveries")
        )

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Document], search_term: str
    ) -> tuple[QuerySet[Document], bool]:
        # Customers first: their search has an index, while titles have to be read one by one.
        if search_term.strip():
            of_customers = queryset.filter(customer__in=search_customers(search_term))
            if of_customers.exists():
                return of_customers, False
        return super().get_search_results(request, queryset, search_term)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        """Judges the documents of a page together, which spares each row its own queries."""
        changelist = super().get_changelist_instance(request)
        verdicts = standings(changelist.result_list)
        for document in changelist.result_list:
            document.verdict = verdicts.get(document.pk)
        return changelist

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        if object_id.isdecimal() and self.has_view_permission(request):
            return redirect("documents:detail", int(object_id))
        return super().change_view(request, object_id, *args, **kwargs)

    @admin.display(description="ausgestellt am")
    def issued(self, document: Document) -> str:
        return moment(document.issued_at)

    @admin.display(description="Stand")
    def standing(self, document: Any) -> str | None:
        verdict = document.verdict
        return badge(verdict.standing.label, verdict.tone) if verdict else None

    @admin.display(description="E-Mail")
    def mail(self, document: Document) -> str | None:
        latest = next(iter(document.deliveries.all()), None)
        return badge(latest.get_status_display(), latest.tone) if latest else None

    @admin.display(description="PDF")
    def pdf(self, document: Document) -> str:
        if document.erased_at:
            return badge("gelöscht")
        url = reverse("documents:download", args=[document.pk])
        return format_html('<a class="btn small" href="{}">Herunterladen</a>', url)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False
