"""The page of the report."""

from typing import Any

from django import forms
from django.http import HttpResponse
from django.utils import timezone

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.models import Tariff
from quotes.models import Offer
from quotes.offers.reports.outcomes import report_on


class ReportForm(forms.Form):
    """This form picks the year of issue, and one tariff or all."""

    jahr = forms.TypedChoiceField(label="Ausgestellt im Jahr", coerce=int, required=False)
    tarif = forms.ModelChoiceField(
        Tariff.objects.all(), label="Tarif", empty_label="alle", required=False
    )

    def __init__(self, data: Any, *, years: list[int]) -> None:
        super().__init__(data)
        field: Any = self.fields["jahr"]
        field.choices = [(str(year), str(year)) for year in years]


@requires("quotes.view_offer")
def report(request: StaffRequest) -> HttpResponse:
    """Show what became of a year's offers. At first that is the latest year that has any."""
    today = timezone.localdate()
    years = [day.year for day in Offer.objects.dates("issued_on", "year", "DESC")] or [today.year]
    form = ReportForm(request.GET, years=years)
    form.full_clean()
    year, tariff = form.cleaned_data.get("jahr") or years[0], form.cleaned_data.get("tarif")
    context = {
        "form": form,
        "report": report_on(year=year, today=today, tariff_id=tariff.pk if tariff else None),
    }
    return render_page(request, "quotes/offers/report.html", context, title="Auswertung")
