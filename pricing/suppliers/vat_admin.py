"""The page of a VAT class and its rates."""

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from unfold.forms import PaginationInlineFormSet

from pricing.common.admin import ModelAdmin, TabularInline
from pricing.models import VatClass, VatRate


class RatesFormSet(PaginationInlineFormSet):
    """This formset demands a rate of a taxable class, and allows none for any other."""

    def get_unique_error_message(self, unique_check: object) -> str:
        return "Für einen Tag kann nur ein Satz beginnen."

    def clean(self) -> None:
        super().clean()
        if not self.is_valid():
            return
        has_rates = any(row and not row.get("DELETE") for row in self.cleaned_data)
        if self.instance.is_taxable and not has_rates:
            raise forms.ValidationError("Bitte mindestens einen Steuersatz eintragen.")
        if has_rates and not self.instance.is_taxable:
            raise forms.ValidationError("Was nicht der Umsatzsteuer unterliegt, hat keinen Satz.")


class RatesInline(TabularInline):
    """This inline lists the rates of a class by date."""

    model = VatRate
    formset = RatesFormSet
    hide_title = True


@admin.register(VatClass)
class VatClassAdmin(ModelAdmin):
    """This admin edits a VAT class together with its rates."""

    list_display = ["name", "code", "rates"]
    fields = ["name", "code", "is_taxable"]
    inlines = [RatesInline]
    actions = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[VatClass]:
        return super().get_queryset(request).prefetch_related("rates")

    def get_readonly_fields(self, request: HttpRequest, obj: VatClass | None = None) -> list[str]:
        # Changing either would change published tariffs and their files after the fact.
        return ["code", "is_taxable"] if obj else []

    def get_histories(self, obj: VatClass) -> list[QuerySet]:
        return [obj.history.all(), VatRate.history.filter(vat_class_id=obj.pk)]

    @admin.display(description="Sätze")
    def rates(self, vat_class: VatClass) -> str:
        rows = [(rate,) for rate in vat_class.rates.all()]
        return format_html_join("", "<div>{}</div>", reversed(rows)) or "keine Umsatzsteuer"
