"""The assistant for a change of base year or of series."""

from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.forms import DateField
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.fields import NumberField
from pricing.indices.matching import NO_BASE, read_base_year
from pricing.indices.rebasing import Method, Plan
from pricing.indices.takeovers import propose_takeovers, take_over, withdraw_takeover
from pricing.indices.uses import Use, uses_of
from pricing.models import IndexEdition, IndexSeries, Takeover
from pricing.models.clauses import validate_positive

METHODS = {
    Method.BASE_PERIOD.value: "aus demselben Basiszeitraum der neuen Reihe",
    Method.FACTOR.value: "mit einem Faktor",
    Method.NEUTRAL.value: "preisneutral: Die Formel ergibt denselben Preis wie bisher",
}


class PlanForm(forms.Form):
    """This form asks which edition is to replace which, and how."""

    old = forms.TypedChoiceField(label="Bisher", coerce=read_base_year)
    new = forms.ModelChoiceField(
        IndexEdition.objects.select_related("series").order_by("series__name", "-base_year"),
        label="Künftig",
        empty_label="Bitte wählen",
        help_text="Fehlt die neue Basis hier, importieren Sie zuerst ihre Werte.",
    )
    starts_on = DateField(label="Ab", help_text="Frühere Anpassungen bleiben, wie sie sind.")
    method = forms.TypedChoiceField(
        label="Neuer Basiswert", choices=METHODS, coerce=Method, widget=forms.RadioSelect
    )
    factor = NumberField(
        label="Faktor",
        required=False,
        validators=[validate_positive],
        help_text="Neuer Basiswert = bisheriger Basiswert × Faktor.",
    )

    def __init__(self, data: Any, *, series: IndexSeries, uses: list[Use], today: date) -> None:
        in_use = sorted({use.base_year for use in uses}, key=lambda year: year or 0)
        newer = series.editions.filter(base_year__gt=in_use[0] or 0).last() if in_use else None
        dates = [use.next_on for use in uses if use.next_on and use.base_year == in_use[0]]
        initial = {
            "new": newer,
            "starts_on": max(dates, default=today),
            "method": Method.BASE_PERIOD,
        }
        super().__init__(data, initial=initial)
        self.series = series
        self.fields["old"].choices = [  # type: ignore[attr-defined]
            (year or NO_BASE, IndexEdition(series=series, base_year=year)) for year in in_use
        ]

    def clean(self) -> None:
        lacks_factor = not (self.cleaned_data.get("factor") or self.has_error("factor"))
        if self.cleaned_data.get("method") is Method.FACTOR and lacks_factor:
            self.add_error("factor", "Bitte den Faktor angeben.")

    def plan(self) -> Plan:
        data = self.cleaned_data
        return Plan(
            old_series=self.series,
            old_base_year=data["old"],
            new_series=data["new"].series,
            new_base_year=data["new"].base_year,
            starts_on=data["starts_on"],
            method=data["method"],
            factor=data["factor"],
        )


@requires("pricing.add_takeover")
def assistant(request: StaffRequest, pk: int) -> HttpResponse:
    """Preview a takeover and carry it out. Its plan is in the address, which can be passed on."""
    series, today = get_object_or_404(IndexSeries, pk=pk), timezone.localdate()
    uses = uses_of(series, today=today)
    form = PlanForm(request.GET or None, series=series, uses=uses, today=today)
    proposals = []
    if form.is_valid():
        plan = form.plan()
        if request.method == "POST":
            with refusal_as_message(request):
                count = len(take_over(plan=plan, keys=request.POST.getlist("clause")))
                messages.success(request, f"{count} Klausel{'n' * (count > 1)} umgestellt.")
                url = plan.new_series.get_absolute_url()
                return redirect(f"{url}?basis={plan.new_base_year or NO_BASE}")
        with refusal_as_error(form, "new"):
            proposals = propose_takeovers(plan)
    context = {
        "series": series,
        "uses": uses,
        "form": form,
        "proposals": proposals,
        "is_possible": any(not proposal.obstacle for proposal in proposals),
        # What moves one price, such as a wrong factor, casts doubt on the other clauses too.
        "is_doubted": any(proposal.largest_move is not None for proposal in proposals),
    }
    return render_page(
        request, "pricing/indices/takeover.html", context, title="Klauseln umstellen"
    )


@requires("pricing.delete_takeover")
@require_POST
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    """Take a takeover back."""
    takeover = get_object_or_404(Takeover, pk=pk)
    with refusal_as_message(request):
        withdraw_takeover(takeover=takeover)
        messages.success(request, "Die Umstellung ist zurückgenommen.")
    return redirect(takeover.series)
