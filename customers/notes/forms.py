"""The form of a note."""

from django import forms

from customers.models.notes import NOTE_LENGTH, Note
from pricing.common.file_kinds import EMAIL, IMAGE, OFFICE, PDF
from pricing.common.uploads import UploadField

MAX_MEGABYTES = 20


class NoteForm(forms.Form):
    """This form holds the arguments of `add_note`."""

    text = forms.CharField(
        label="Notiz",
        max_length=NOTE_LENGTH,
        required=False,
        widget=forms.Textarea({"rows": 4, "autofocus": True}),
    )
    file = UploadField(
        label="Datei",
        kinds=[PDF, IMAGE, OFFICE, EMAIL],
        max_megabytes=MAX_MEGABYTES,
        required=False,
    )
    kept_years = forms.TypedChoiceField(
        label="Aufbewahrung der Datei",
        choices=Note.Retention.choices,
        coerce=int,
        initial=Note.Retention.LETTER,
        help_text="So lange wird der Kunde auf Verlangen nur gesperrt, nicht gelöscht.",
    )
