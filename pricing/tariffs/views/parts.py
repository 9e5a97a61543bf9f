"""The page of an input, and moving and removing the parts of a draft."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal, quoted
from pricing.models import Component, Factor, Input
from pricing.tariffs.drafts import FROZEN
from pricing.tariffs.forms.commands import Outcome, carry_out
from pricing.tariffs.forms.inputs import InputForm, paste_options
from pricing.tariffs.parts import (
    Editable,
    input_fingerprint,
    move_group,
    move_part,
    remove_part,
    version_of,
)
from pricing.tariffs.views.shared import find_version, refuse_to_open


@requires("pricing.change_tariffversion")
def add(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    if issubclass(model, Factor):
        return _to_editor(request, _find(Component, pk))
    part = model(version=find_version(pk))
    if isinstance(part, Input):
        return _input_page(request, part, title="Neue Eingabe")
    return _to_editor(request, part)


@requires("pricing.change_tariffversion")
def edit(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    part = _find(model, pk)
    if isinstance(part, Input):
        return _input_page(request, part, title=str(part))
    return _to_editor(request, part)


def _to_editor(request: StaffRequest, part: Editable) -> HttpResponse:
    """Prices, factors and clauses are edited on the draft's one page, each at its own place."""
    version, shown = version_of(part), part.component if isinstance(part, Factor) else part
    if version.is_published:
        raise Refusal(FROZEN)
    if request.method == "POST":
        messages.warning(request, "Nichts gespeichert. Bitte tragen Sie es auf dieser Seite ein.")
    place = "prices" if isinstance(shown, Component) else "clauses"
    anchor = f"{place}-{shown.pk}" if shown.pk else place
    return redirect(f"{reverse('tariffs:edit_draft', args=[version.pk])}#{anchor}")


def _input_page(request: StaffRequest, item: Input, *, title: str) -> HttpResponse:
    version = item.version
    refuse_to_open(request, version)
    current = input_fingerprint(item)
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
def move(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    part, direction = _find(model, pk), request.POST.get("direction", "")
    if isinstance(part, Component) and direction.startswith("group"):
        move_group(component=part, up=direction.endswith("up"))
    else:
        move_part(part=part, up=direction == "up")
    return redirect(version_of(part))


@requires("pricing.change_tariffversion")
@require_POST
def remove(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    part = _find(model, pk)
    with refusal_as_message(request):
        remove_part(part=part)
        messages.success(request, f"{quoted(part)} ist entfernt.")
    return redirect(version_of(part))


def _find(model: type[Editable], pk: int) -> Any:
    return get_object_or_404(model, pk=pk)
