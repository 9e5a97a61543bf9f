"""The page of an input. The addresses of all other parts lead to their place in the grid."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal, quoted
from pricing.models import Clause, Component, Factor, Input, TariffVersion
from pricing.tariffs import parts
from pricing.tariffs.drafts import FROZEN
from pricing.tariffs.forms.commands import Outcome, carry_out
from pricing.tariffs.forms.inputs import InputForm, paste_options
from pricing.tariffs.views.shared import find_version, refuse_to_open

InGrid = type[TariffVersion | Component | Factor | Clause]


@requires("pricing.change_tariffversion")
def to_grid(request: StaffRequest, pk: int, model: InGrid, section: str) -> HttpResponse:
    """Lead to a part of a draft, or from the draft itself to the `section` where one is added."""
    record: Any = get_object_or_404(model, pk=pk)
    shown = record.component if isinstance(record, Factor) else record
    version = shown if isinstance(shown, TariffVersion) else shown.version
    if version.is_published:
        raise Refusal(FROZEN)
    if request.method == "POST":
        messages.warning(request, "Nichts gespeichert. Bitte ändern Sie es auf dieser Seite.")
    anchor = section if shown is version else f"{section}-{shown.pk}"
    return redirect(f"{reverse('tariffs:edit_draft', args=[version.pk])}#{anchor}")


@requires("pricing.change_tariffversion")
def add_input(request: StaffRequest, pk: int) -> HttpResponse:
    return _input_page(request, Input(version=find_version(pk)), title="Neue Eingabe")


@requires("pricing.change_tariffversion")
def edit_input(request: StaffRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Input, pk=pk)
    return _input_page(request, item, title=str(item))


def _input_page(request: StaffRequest, item: Input, *, title: str) -> HttpResponse:
    version = item.version
    refuse_to_open(request, version)
    current = parts.input_fingerprint(item)
    if request.method == "POST":
        outcome = carry_out(request.POST, paste=paste_options)
    else:
        outcome = Outcome(QueryDict(f"seen={current}"))
    entries = outcome.entries
    form, seen = InputForm(entries, instance=item), str(entries.get("seen", ""))
    is_saving = request.method == "POST" and not is_htmx(request)
    faults = list(form.faults())
    context: dict[str, Any] = {"version": version, "form": form, "outcome": outcome, "seen": seen}
    if is_saving and not faults:
        try:
            form.store(seen=seen)
        except Refusal as refusal:
            context |= {"refusal": refusal, "current": current}
        else:
            return redirect(f"{version.get_absolute_url()}#input-{item.name}")
    context |= {"was_tried": is_saving or "tried" in entries, "faults": faults}
    if not context["was_tried"]:
        form.be_lenient()
    if is_htmx(request):
        return render(request, "pricing/tariffs/input/_form.html", context)
    return render_page(request, "pricing/tariffs/input.html", context, title=title)


@requires("pricing.change_tariffversion")
@require_POST
def move_input(request: StaffRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Input, pk=pk)
    parts.move_input(item=item, up=request.POST.get("direction") == "up")
    return redirect(item.version)


@requires("pricing.change_tariffversion")
@require_POST
def remove_input(request: StaffRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(Input, pk=pk)
    with refusal_as_message(request):
        parts.remove_input(item=item)
        messages.success(request, f"{quoted(item)} ist entfernt.")
    return redirect(item.version)
