"""Adding and deleting notes."""

from functools import partial

from django.contrib.auth.models import User
from django.core.files import File
from django.db import transaction

from customers.models import Contract, Customer, Note
from pricing.engine.errors import Refusal


def add_note(
    *,
    subject: Customer | Contract,
    by: User | None,
    text: str = "",
    file: "File[bytes] | None" = None,
    kept_years: int = Note.Retention.LETTER,
) -> Note:
    """Store a text, a checked file or both. `kept_years` is how long the file must be kept."""
    if not (text or file):
        raise Refusal("Bitte schreiben Sie eine Notiz, oder wählen Sie eine Datei.")
    note = Note(text=text, written_by=by)
    if isinstance(subject, Contract):
        note.contract, note.customer = subject, subject.customer
    else:
        note.customer = subject
    if file:
        note.file_name, note.kept_years = file.name or "Datei", kept_years
        try:
            note.file.save(note.file_name, file, save=False)
        except OSError as error:
            raise Refusal(
                "Die Datei ließ sich nicht speichern. Bitte prüfen Sie Speicherplatz und "
                f"Schreibrechte der Ablage ({error.strerror or error})."
            ) from error
    note.save()
    return note


@transaction.atomic
def delete_note(*, note: Note) -> None:
    """Delete a note, and its file once that is certain."""
    note.delete()
    if note.file:
        transaction.on_commit(partial(note.file.delete, save=False), robust=True)
