"""The part of the offer page that lists what goes out with the offer."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any
from uuid import UUID

from django import forms

from pricing.models import Tariff
from quotes.models import OfferUpload, StandingAttachment
from quotes.models.attachments import TITLE_LENGTH
from quotes.offers.attachments.enclosing import standing_attachments
from quotes.offers.attachments.forms import pdf_field
from quotes.offers.attachments.uploads import MAX_UPLOADS, receive_upload
from quotes.offers.editor.posted import PostedPage


@dataclass(frozen=True)
class StandingChoice:
    """This standing attachment applies to the offer, and the clerk may leave it out."""

    attachment: StandingAttachment
    is_enclosed: bool


class UploadRow(forms.Form):
    """This row names a PDF that is already stored. Its prefix holds the upload's key."""

    title = forms.CharField(label="Name der Anlage", max_length=TITLE_LENGTH)

    def __init__(self, data: Mapping[str, str], *, key: UUID) -> None:
        super().__init__(data, prefix=f"upload-{key}", use_required_attribute=False)
        self.upload = OfferUpload.objects.filter(key=key).first()

    def clean(self) -> None:
        if self.upload is None:
            self.add_error("title", "Diese Datei ist nicht mehr da. Bitte entfernen und neu laden.")
        else:
            self.upload.title = self.cleaned_data.get("title", self.upload.title)


class NewUploadForm(forms.Form):
    """This form takes a PDF as soon as it is chosen, so that no later error can lose it."""

    new_upload = pdf_field("Weitere Anlage")


class AttachmentsSection:
    """The section holds the standing attachments with their ticks, and the offer's own PDFs."""

    def __init__(self, posted: PostedPage, *, tariffs: Sequence[Tariff]) -> None:
        self.standing = [
            StandingChoice(each, is_enclosed=posted.data.get(f"enclose-{each.pk}") != "nein")
            for each in standing_attachments(tariffs)
        ]
        self.rows = [UploadRow(posted.data, key=key) for key in _upload_keys(posted)]
        self.new = NewUploadForm({})

    def receive(self, files: Any, *, now: datetime) -> None:
        """Store the PDF that came with this request, if there is one, and give it a row."""
        self.new = NewUploadForm({}, files)
        if not (self.new.is_valid() and (pdf := self.new.cleaned_data["new_upload"])):
            return
        if not self.has_room:
            self.new.add_error("new_upload", f"Mehr als {MAX_UPLOADS} eigene Anlagen gehen nicht.")
            return
        upload = receive_upload(pdf=pdf.read(), title=PurePosixPath(pdf.name).stem, now=now)
        self.rows.append(UploadRow({f"upload-{upload.key}-title": upload.title}, key=upload.key))
        self.new = NewUploadForm({})

    @property
    def all_forms(self) -> list[forms.BaseForm]:
        return [*self.rows, self.new]

    @property
    def has_room(self) -> bool:
        return len(self.rows) < MAX_UPLOADS

    @property
    def count(self) -> int:
        return len(self.rows) + len(self.standing) - len(self.omitted)

    @property
    def omitted(self) -> tuple[int, ...]:
        return tuple(choice.attachment.pk for choice in self.standing if not choice.is_enclosed)

    @property
    def uploads(self) -> tuple[OfferUpload, ...]:
        return tuple(row.upload for row in self.rows if row.is_valid() and row.upload)


def _upload_keys(posted: PostedPage) -> list[UUID]:
    keys = []
    for name in posted.names_under("upload"):
        key, _, field = name.rpartition("-")
        if field == "title" and not posted.data.get(f"upload-{key}-removed"):
            with suppress(ValueError):
                keys.append(UUID(key))
    return keys[:MAX_UPLOADS]
