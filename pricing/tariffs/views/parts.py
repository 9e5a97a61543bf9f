"""The pages on which a draft's parts are edited. Each shows the effect of what is typed."""

import json
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from pricing.common.pages import StaffRequest, is_htmx, render_page, requires
from pricing.common.refusals import refusal_as_error, refusal_as_message
from pricing.engine.errors import Refusal, quoted
from pricing.engine.vat import Basis
from pricing.models import Clause, Component, Factor, Input
from pricing.tariffs.drafts import rehearsal
from pricing.tariffs.forms.clauses import ClauseForm
from pricing.tariffs.forms.components import ComponentForm, FactorForm
from pricing.tariffs.forms.inputs import InputForm
from pricing.tariffs.forms.symbols import SeriesForm
from pricing.tariffs.parts import Editable, move_group, move_part, remove_part, version_of
from pricing.tariffs.pasting import read_pasted_rows
from pricing.tariffs.sheet import VersionSheet
from pricing.tariffs.suggestions import usual_unit
from pricing.tariffs.trial import try_out
from pricing.tariffs.views.shared import find_version, posted, refuse_to_open

_FORMS: dict[type[Editable], Any] = {
    Input: InputForm,
    Component: ComponentForm,
    Factor: FactorForm,
    Clause: ClauseForm,
}
_TITLES_WHEN_NEW = {
    Input: "Neue Eingabe",
    Component: "Neuer Preis",
    Factor: "Neuer Faktor",
    Clause: "Neue Preisänderungsklausel",
}


@requires("pricing.change_tariffversion")
def add(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    owner: dict[str, Any] = (
        {"component": _find(Component, pk)} if model is Factor else {"version": find_version(pk)}
    )
    return _editor(request, model(**owner), title=_TITLES_WHEN_NEW[model])


@requires("pricing.change_tariffversion")
def edit(request: StaffRequest, pk: int, model: type[Editable]) -> HttpResponse:
    part = _find(model, pk)
    return _editor(request, part, title=str(part))


def _editor(request: StaffRequest, part: Editable, *, title: str) -> HttpResponse:
    version, kind = version_of(part), type(part).__name__.lower()
    refuse_to_open(request, version)
    form = _FORMS[type(part)](posted(request), instance=part)
    context = {"version": version, "form": form, "part": part, "kind": kind}
    if is_htmx(request):
        with rehearsal():
            if form.is_valid():
                with refusal_as_error(form):
                    form.store()
                    context |= _effect(form)
            return render(request, f"pricing/tariffs/previews/{kind}.html", context)
    if form.is_valid():
        with refusal_as_error(form):
            form.store()
            if "another" in request.POST and not isinstance(part, Factor):
                messages.success(request, f"{quoted(part)} ist gespeichert.")
                return redirect(f"tariffs:add_{kind}", version.pk)
            return redirect(_place_of(part))
    if isinstance(part, Clause):
        context["series_form"] = SeriesForm(prefix="series")
    return render_page(request, f"pricing/tariffs/{kind}.html", context, title=title)


def _effect(form: Any) -> dict[str, Any]:
    part: Editable = form.instance
    version = version_of(part)
    sheet = VersionSheet(
        version, form.first_date if isinstance(part, Clause) else version.starts_on
    )
    shown = part.component if isinstance(part, Factor) else part
    return {
        "sheet": sheet,
        "findings": [f for f in sheet.findings if f"{f.part}-{f.code}" == _anchor(shown)],
        "components": [c for c in sheet.components if shown in (c.record, c.record.clause)],
        "trial": None if isinstance(part, Clause) else try_out(sheet.level),
    }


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


@requires("pricing.change_tariffversion")
@require_POST
def paste(request: StaffRequest) -> HttpResponse:
    """Only reads the clipboard's text; editor.js puts the result into the table."""
    try:
        rows = read_pasted_rows(
            request.POST.get("text", ""),
            options=request.POST.getlist("options"),
            stated=Basis.GROSS if request.POST.get("stated") == Basis.GROSS else Basis.NET,
            unit=usual_unit(request.POST.get("unit", "")),
        )
    except Refusal as refusal:
        return JsonResponse({"problem": str(refusal)})
    return JsonResponse({"rows": rows})


@requires("pricing.change_tariffversion", "pricing.add_indexseries")
@require_POST
def add_series(request: StaffRequest) -> HttpResponse:
    form, headers = SeriesForm(request.POST, prefix="series"), {}
    if form.is_valid():
        series = form.save()
        headers["HX-Trigger"] = json.dumps({"series-added": {"id": series.pk, "name": series.name}})
        form = SeriesForm(prefix="series")
    return HttpResponse(form.render(), headers=headers)


def _find(model: type[Editable], pk: int) -> Any:
    return get_object_or_404(model, pk=pk)


def _anchor(part: Input | Component | Clause) -> str:
    """As the tariff check names a part."""
    return f"{type(part).__name__.lower()}-{part.name if isinstance(part, Input) else part.code}"


def _place_of(part: Editable) -> str:
    shown = part.component if isinstance(part, Factor) else part
    return f"{shown.version.get_absolute_url()}#{_anchor(shown)}"
