"""The forms that take attachments."""

from typing import Any

from django import forms

from pricing.common.file_kinds import PDF
from pricing.common.uploads import UploadField

MAX_MEGABYTES = 10


def pdf_field(label: str) -> UploadField:
    """Return an optional field for one attachment."""
    return UploadField(label=label, kinds=[PDF], max_megabytes=MAX_MEGABYTES, required=False)


class StandingAttachmentForm(forms.ModelForm):
    """This form edits a standing attachment, which is either a PDF or the price sheet."""

    file = pdf_field("Datei")

    def clean(self) -> dict[str, Any]:
        super().clean()
        given = self.cleaned_data
        if "file" in given and bool(given["file"]) == given["is_price_sheet"]:
            self.add_error("file", "Bitte entweder ein PDF hochladen oder das Preisblatt wählen.")
        return given
