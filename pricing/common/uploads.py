"""A form field for files that we keep: limited, checked, and not lost over another field's error.

A browser cannot fill a file input again. So a form that comes back with errors parks the file in
the storage, and carries a signed ticket for it. Parked files are pruned after a day.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any
from uuid import uuid4

from django import forms
from django.core import signing
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile

from pricing.common.file_kinds import FileKind
from pricing.engine.errors import Refusal, quoted

PARKING = "parked"
PARKED_FOR = timedelta(days=1)
MAX_STEM = 60


class CheckedUpload(SimpleUploadedFile):
    """This upload has passed its field's checks, and its name ends as its content deserves."""

    def park(self) -> str:
        """Store a copy, and return the ticket for it."""
        path = default_storage.save(f"{PARKING}/{uuid4().hex}", self)
        self.seek(0)
        return signing.dumps([path, self.name], salt=PARKING)


class UploadInput(forms.ClearableFileInput):
    """This input also shows the file that is stored or parked, and offers to remove it."""

    template_name = "shell/forms/upload.html"

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        if isinstance(value, CheckedUpload):
            context["widget"] |= {"ticket": value.park(), "kept": value.name}
            context["widget"]["attrs"].pop("required", None)
        elif value:
            context["widget"]["kept"] = PurePosixPath(value.name).name
        return context

    def is_initial(self, value: Any) -> bool:
        return bool(value) and not isinstance(value, UploadedFile)

    def value_from_datadict(self, data: Mapping[str, Any], files: Any, name: str) -> Any:
        chosen = super().value_from_datadict(data, files, name)
        if chosen is None and (ticket := data.get(f"{name}-parked")):
            return _unpark(ticket)
        return chosen

    def value_omitted_from_data(self, data: Mapping[str, Any], files: Any, name: str) -> bool:
        return super().value_omitted_from_data(data, files, name) and f"{name}-parked" not in data


class _Expired:
    """This stands for a parked file that is no longer there."""


def _unpark(ticket: str) -> UploadedFile | _Expired:
    try:
        path, name = signing.loads(ticket, salt=PARKING, max_age=PARKED_FOR)
        with default_storage.open(path) as file:
            return SimpleUploadedFile(name, file.read())
    except (signing.BadSignature, OSError):
        return _Expired()


class UploadField(forms.FileField):
    """This field takes one file of the given kinds, and states its limits in its help text."""

    def __init__(self, *, kinds: Sequence[FileKind], max_megabytes: int, **options: Any) -> None:
        self.kinds, self.max_megabytes = kinds, max_megabytes
        self.accepted: CheckedUpload | None = None
        limits = f"{self._kind_labels}, höchstens {max_megabytes} MB."
        options["help_text"] = f"{options.get('help_text', '')} {limits}".strip()
        extensions = [f".{extension}" for kind in kinds for extension in kind.extensions]
        options["widget"] = UploadInput({"accept": ",".join(extensions)})
        super().__init__(**options)

    def to_python(self, data: Any) -> Any:
        if isinstance(data, _Expired):
            raise forms.ValidationError("Bitte wählen Sie die Datei noch einmal aus.")
        if data in self.empty_values:
            return None
        try:
            checked = self._checked(data)
        except Refusal as refusal:
            raise forms.ValidationError(f"{quoted(data.name)}: {refusal}") from refusal
        super().to_python(checked)
        self.accepted = checked
        return checked

    def bound_data(self, data: Any, initial: Any) -> Any:
        return self.accepted or initial

    def check_content(self, content: bytes) -> None:
        """Raise a `Refusal` if a file of the right kind is still unfit. Subclasses say when."""

    def _checked(self, upload: UploadedFile) -> CheckedUpload:
        if (upload.size or 0) > self.max_megabytes * 1024**2:
            raise Refusal(f"Die Datei ist größer als {self.max_megabytes} MB.")
        upload.seek(0)
        content = upload.read()
        extension = next(filter(None, (kind.extension_of(content) for kind in self.kinds)), None)
        if extension is None:
            raise Refusal(f"Das ist keine Datei der Art {self._kind_labels}.")
        self.check_content(content)
        stem = PurePosixPath(upload.name or "Datei").stem[:MAX_STEM]
        return CheckedUpload(f"{stem}.{extension}", content)

    @property
    def _kind_labels(self) -> str:
        *others, last = ", ".join(kind.label for kind in self.kinds).split(", ")
        return f"{', '.join(others)} oder {last}" if others else last
