"""The page for a new note, and a note's file."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from customers.models import Contract, Customer, Note
from customers.notes.forms import NoteForm
from customers.notes.operations import add_note, delete_note
from pricing.common.downloads import file_response
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.common.refusals import refusal_as_error
from pricing.engine.errors import Refusal, quoted

SHOWN_IN_THE_BROWSER = ("pdf", "png", "jpg")


@requires("customers.add_note")
def add_to_customer(request: StaffRequest, pk: int) -> HttpResponse:
    customer = get_object_or_404(Customer, pk=pk)
    return _note_page(request, customer, {"customer": customer})


@requires("customers.add_note")
def add_to_contract(request: StaffRequest, pk: int) -> HttpResponse:
    contract = get_object_or_404(Contract, pk=pk)
    return _note_page(request, contract, {"contract": contract})


@requires("customers.view_note")
def file(request: StaffRequest, pk: int) -> HttpResponse:
    note = get_object_or_404(Note.objects.exclude(file=""), pk=pk)
    try:
        with note.file.open("rb") as stored:
            content = stored.read()
    except OSError as error:
        raise Refusal(
            f"Die Datei {quoted(note.file_name)} fehlt oder ist nicht lesbar. "
            "Bitte stellen Sie sie aus einer Sicherung wieder her."
        ) from error
    title, _, extension = note.file_name.rpartition(".")
    is_shown = extension in SHOWN_IN_THE_BROWSER
    return file_response(content, title=title, extension=extension, download=not is_shown)


@requires("customers.delete_note")
@require_POST
def delete(request: StaffRequest, pk: int) -> HttpResponse:
    note = get_object_or_404(Note, pk=pk)
    delete_note(note=note)
    messages.success(request, "Die Notiz wurde gelöscht.")
    return redirect(note.contract or note.customer)


def _note_page(
    request: StaffRequest, subject: Customer | Contract, context: dict[str, object]
) -> HttpResponse:
    form = NoteForm(request.POST or None, request.FILES or None)
    if form.is_valid():
        with refusal_as_error(form):
            add_note(subject=subject, by=request.user, **form.cleaned_data)
            messages.success(request, "Die Notiz ist gespeichert.")
            return redirect(subject)
    context = context | {"form": form, "subject": subject}
    return render_page(request, "customers/notes/add.html", context, title="Notiz oder Datei")
