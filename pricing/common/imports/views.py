"""The upload page and the preview. Each app routes to them behind its own permission."""

from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render, resolve_url

from pricing.common.imports import operations
from pricing.common.imports.forms import ImportFileForm, MappingForm
from pricing.common.imports.importers import Importer, Presentation, importer_of, preview_url
from pricing.common.imports.models import StagedImport
from pricing.common.pages import StaffRequest, is_htmx, render_page
from pricing.common.refusals import refusal_as_message
from pricing.engine.errors import Refusal

State = StagedImport.State


def upload_page(
    request: StaffRequest, importer: Importer, context: dict[str, Any] | None = None
) -> HttpResponse:
    """Ask for a file, and lead to its preview."""
    form = (
        ImportFileForm(request.POST, request.FILES)
        if request.method == "POST"
        else ImportFileForm()
    )
    if form.is_valid():
        upload = form.cleaned_data["file"]
        staged = operations.stage_import(
            importer=importer, content=upload.read(), origin=upload.name
        )
        return redirect(preview_url(staged))
    unfinished = StagedImport.objects.filter(kind=importer.kind, is_large=True, is_held=False)
    context = {
        "form": form,
        "importer": importer,
        "unfinished": unfinished.only("origin", "state", "created_at")[:5],
        **(context or {}),
    }
    return render_page(request, "shell/imports/upload.html", context, title=importer.title)


def preview_page(request: StaffRequest, kind: type[Importer], pk: int) -> HttpResponse:
    """Show what the file would do, and act on the button that was pressed."""
    this = StagedImport.objects.filter(pk=pk, kind=kind.kind)
    if not (staged := this.first()):
        messages.info(request, "Dieser Import ist schon übernommen oder verworfen.")
        return _go_to(request, kind.home_route)
    if "discard" in request.POST and staged.state in (State.READING, State.READY):
        operations.discard_imports(this)
        return _go_to(request, kind.home_route)

    importer, notice = importer_of(staged), ""
    try:
        data = _change_reading(request, staged, importer)
    except Refusal as refusal:
        data, notice = None, str(refusal)
    presentation = _present(request, staged, importer, data)
    if data and "import" in data and presentation.answers is not None:
        with refusal_as_message(request):
            operations.confirm_import(
                staged=staged,
                answers=presentation.answers,
                keep_mapping="keep" in data,
                by=request.user,
            )
        presentation = _present(request, staged, importer, data)  # a refusal has read it anew
    if staged.state == State.DONE:
        return _leave(request, staged, this)
    return _render(request, staged, importer, presentation, notice)


def _present(
    request: StaffRequest, staged: StagedImport, importer: Importer, data: QueryDict | None
) -> Presentation:
    if staged.state != State.READY or staged.result is None:
        return Presentation()
    return importer.present(staged.result, data, user=request.user)


def _change_reading(
    request: StaffRequest, staged: StagedImport, importer: Importer
) -> QueryDict | None:
    """Act on a new file or mapping. Return the form's data if they still fit what was read."""
    data = request.POST
    if request.method != "POST" or staged.state == State.DONE:
        return None
    if data.get("revision", str(staged.revision)) != str(staged.revision):
        raise Refusal("Der Import wurde inzwischen geändert. Bitte prüfen Sie die Vorschau erneut.")
    if staged.is_working:
        if "again" in data:
            operations.read_again(staged=staged)
        return None
    mapping = operations.mapping_of(staged)
    if request.FILES:
        if not (form := ImportFileForm(data, request.FILES)).is_valid():
            raise Refusal(form.errors["file"][0])
        upload = form.cleaned_data["file"]
        operations.replace_file(staged=staged, content=upload.read(), origin=upload.name)
    elif "forget" in data:
        operations.forget_kept_mapping(staged=staged)
    elif _mapping_form(staged, importer).apply(data, mapping):
        operations.change_mapping(staged=staged, mapping=mapping)
    else:
        return data
    return None


def _mapping_form(staged: StagedImport, importer: Importer) -> MappingForm:
    return MappingForm(operations.outline_of(staged), importer)


def _leave(request: StaffRequest, staged: StagedImport, this: QuerySet[Any]) -> HttpResponse:
    assert staged.result is not None
    operations.discard_imports(this)
    messages.success(request, staged.result["message"])
    return _go_to(request, staged.result["url"])


def _go_to(request: StaffRequest, where: str) -> HttpResponse:
    if is_htmx(request):
        return HttpResponse(headers={"HX-Redirect": resolve_url(where)})
    return redirect(where)


def _render(
    request: StaffRequest,
    staged: StagedImport,
    importer: Importer,
    presentation: Presentation,
    notice: str,
) -> HttpResponse:
    context: dict[str, Any] = {"staged": staged, "importer": importer, "notice": notice}
    if staged.is_working:
        context["progress"] = operations.progress_of(staged)
    else:
        chosen = operations.mapping_of(staged)
        context |= presentation.context | {
            "mapping": _mapping_form(staged, importer),
            "is_mapped": bool(chosen.assignments or chosen.sheets),
            "keeps_mapping": "keep" in request.POST or "keep-shown" not in request.POST,
        }
    if is_htmx(request):
        return render(request, "shell/imports/_preview.html", context)
    return render_page(request, "shell/imports/preview.html", context, title="Vorschau")
