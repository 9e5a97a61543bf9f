"""The page on which a draft's prices and clauses are edited, all in one form."""

import json
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse, QueryDict
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.engine.errors import Refusal
from pricing.engine.vat import Basis
from pricing.models import Input
from pricing.tariffs.filling import paste_into_draft
from pricing.tariffs.forms.commands import Outcome, carry_out
from pricing.tariffs.forms.dialogs import SeriesForm, ShortInputForm
from pricing.tariffs.forms.draft import DraftForm
from pricing.tariffs.forms.symbols import source_of
from pricing.tariffs.parts import add_index_series, draft_fingerprint, save_draft
from pricing.tariffs.pasting.rows import read_pasted_rows
from pricing.tariffs.preview import preview_of
from pricing.tariffs.suggestions import usual_unit
from pricing.tariffs.views.shared import find_version, refuse_to_open

USUAL_UNITS = [
    "€", "€/Jahr", "€/Monat", "€/kW/Jahr", "€/kW/Monat", "ct/kWh", "€/MWh", "€/kW", "€/m",
]  # fmt: skip


@requires("pricing.change_tariffversion")
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    """A plain post saves. htmx only asks for the form to be drawn anew, with its effect."""
    version = find_version(pk)
    refuse_to_open(request, version)
    if request.method == "POST":
        outcome = carry_out(request.POST, paste=partial(paste_into_draft, version=version))
    else:
        outcome = Outcome(QueryDict(f"seen={draft_fingerprint(version)}"))
    entries = outcome.entries
    form, seen = DraftForm(entries, version=version), str(entries.get("seen", ""))
    is_saving = request.method == "POST" and not is_htmx(request)
    context: dict[str, Any] = {"version": version, "form": form, "outcome": outcome, "seen": seen}
    if is_saving and not form.faults:
        try:
            save_draft(version=version, content=form.content, seen=seen)
        except Refusal as refusal:
            context |= {"refusal": refusal, "current": draft_fingerprint(version)}
        else:
            messages.success(request, "Der Entwurf ist gespeichert.")
            return redirect("tariffs:publish" if "publish" in entries else "tariffs:version", pk)
    was_tried = is_saving or "tried" in entries
    if not was_tried:
        form.be_lenient()
    context |= {
        "was_tried": was_tried,
        "preview": preview_of(form, version=version, answers=entries),
        "units": USUAL_UNITS,
        "groups": form.typed_in("group"),
        "sum_rows": form.typed_in("sum_row"),
    }
    if is_htmx(request):
        return render(request, "pricing/tariffs/editor/_form.html", context)
    context |= {"series_form": SeriesForm(prefix="series"), "input_form": _short_input(None, pk)}
    return render_page(request, "pricing/tariffs/editor.html", context, title="Preise und Klauseln")


@requires("pricing.change_tariffversion", "pricing.add_indexseries")
@require_POST
def add_series(request: StaffRequest) -> HttpResponse:
    form = SeriesForm(request.POST, prefix="series")
    if not form.is_valid():
        return HttpResponse(form.render())
    series = form.instance
    add_index_series(series=series)
    return _added(SeriesForm(prefix="series").render(), value=source_of(series), label=series.name)


@requires("pricing.change_tariffversion")
@require_POST
def add_short_input(request: StaffRequest, pk: int) -> HttpResponse:
    form = _short_input(request.POST, pk)
    if form.is_valid():
        with refusal_as_error(form):
            form.store()
            return _added(_short_input(None, pk).render())
    return HttpResponse(form.render())


@requires("pricing.change_tariffversion")
@require_POST
def read_rows(request: StaffRequest) -> HttpResponse:
    """Answer with the rows that a pasted text holds, for programs that fill a table themselves."""
    unit = usual_unit(request.POST.get("unit", ""))
    try:
        rows = read_pasted_rows(
            request.POST.get("text", ""),
            options=request.POST.getlist("options"),
            stated=Basis.GROSS if request.POST.get("stated") == Basis.GROSS else Basis.NET,
            unit=unit,
        )
    except Refusal as refusal:
        return JsonResponse({"problem": str(refusal)})
    numbers = [
        row | {"up_to": row["up_to"].partition(" ")[0]} if "up_to" in row else row for row in rows
    ]
    return JsonResponse({"rows": numbers})


def _short_input(data: QueryDict | None, pk: int) -> ShortInputForm:
    return ShortInputForm(data, instance=Input(version=find_version(pk)), prefix="input")


def _added(blank_form: str, **choice: str) -> HttpResponse:
    """Tell editor.js to close the dialog, and to pick `choice` in the field it was opened for."""
    return HttpResponse(blank_form, headers={"HX-Trigger": json.dumps({"added": choice})})
