"""The pages about a tariff as a whole."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.models import Supplier, Tariff
from pricing.tariffs import operations
from pricing.tariffs.forms.versions import COPY, NewDraftForm, NewTariffForm, TariffForm
from pricing.tariffs.patterns import patterns
from pricing.tariffs.views.shared import posted


@requires("pricing.view_tariff")
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff.objects.select_related("supplier"), pk=pk)
    published = tariff.versions.published()
    context = {
        "tariff": tariff,
        "versions": tariff.versions.select_related("published_by").reverse(),
        "current": published.filter(starts_on__lte=timezone.localdate()).last(),
        "latest": published.last(),
    }
    return render_page(request, "pricing/tariffs/tariff.html", context, title=tariff.name)


@requires("pricing.add_tariff")
def add(request: StaffRequest) -> HttpResponse:
    form = NewTariffForm(posted(request))
    if form.is_valid():
        data, tariff = form.cleaned_data, form.instance
        if data["pattern"] == COPY:
            draft, notes = operations.copy_as_tariff(
                tariff=tariff, starts_on=data["starts_on"], source=data["original"]
            )
            for note in notes:
                messages.warning(request, note)
        else:
            draft = operations.create_tariff(
                tariff=tariff, starts_on=data["starts_on"], pattern=patterns()[data["pattern"]]
            )
        return redirect("tariffs:edit_draft", draft.pk)
    context = {"form": form, "patterns": patterns().values(), "suppliers": Supplier.objects.count()}
    return render_page(request, "pricing/tariffs/start.html", context, title="Neuer Tarif")


@requires("pricing.change_tariff")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    form = TariffForm(posted(request), instance=Tariff.objects.get(pk=pk))
    if form.is_valid():
        with refusal_as_error(form):
            operations.save_tariff_settings(tariff=form.instance)
            messages.success(request, "Die Einstellungen sind gespeichert.")
            return redirect(tariff)
    context = {"form": form, "tariff": tariff}
    return render_page(request, "pricing/tariffs/tariff_form.html", context, title="Einstellungen")


@requires("pricing.delete_tariff")
@require_POST
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    with refusal_as_message(request):
        operations.delete_tariff(tariff=tariff)
        messages.success(request, f"Der Tarif „{tariff}“ ist gelöscht.")
        return redirect("admin:pricing_tariff_changelist")
    return redirect("tariffs:detail", pk)


@requires("pricing.add_tariffversion")
def add_version(request: StaffRequest, pk: int) -> HttpResponse:
    tariff = get_object_or_404(Tariff, pk=pk)
    form = NewDraftForm(posted(request), tariff=tariff)
    if form.is_valid():
        data = form.cleaned_data
        draft = operations.start_draft(
            tariff=tariff, starts_on=data["starts_on"], pattern=patterns()[data["pattern"]]
        )
        return redirect("tariffs:edit_draft", draft.pk)
    context = {"form": form, "tariff": tariff, "patterns": patterns().values()}
    return render_page(request, "pricing/tariffs/start.html", context, title="Entwurf nach Muster")
