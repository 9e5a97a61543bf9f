"""The files that the database names: each document's, and that of every `FileField`."""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256

from django.apps.registry import Apps
from django.core.files.storage import Storage
from django.db.models import FileField, Model

from pricing.engine.errors import Refusal


@dataclass(frozen=True)
class Reference:
    """A reference is one row's claim that a file lies in the storage."""

    name: str
    owner: str  # the row, in words for the operator
    sha256: str = ""  # only documents record one

    def fault_in(self, content: bytes | None) -> str | None:
        """Say what is wrong with the content that was read, if anything is."""
        if content is None:
            return f"Die Datei zu {self.owner} fehlt ({self.name})."
        if self.sha256 and sha256(content).hexdigest() != self.sha256:
            return f"Die Datei zu {self.owner} wurde nach der Ausstellung verändert ({self.name})."
        return None


def read_file(storage: Storage, name: str) -> bytes | None:
    """Return a file's content, or nothing if it is gone."""
    try:
        with storage.open(name) as file:
            return file.read()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise Refusal(f"Die Datei {name} lässt sich nicht lesen ({error.strerror}).") from error


def all_references(apps: Apps) -> dict[str, Reference]:
    """Return one reference for each file by its name. `apps` may hold an older release's models."""
    return {found.name: found for found in (*upload_references(apps), *_documents(apps))}


def upload_references(apps: Apps) -> Iterator[Reference]:
    """Yield a reference for each filled `FileField` of any model."""
    for model, field in file_fields(apps):
        for pk, name in model._base_manager.values_list("pk", field.name).iterator():
            if name:
                yield Reference(name, f"{model._meta.verbose_name} {pk}, Feld {field.verbose_name}")


def file_fields(apps: Apps) -> Iterator[tuple[type[Model], FileField]]:
    """Yield each `FileField` with its model. A history keeps names as text, and so no files."""
    for model in apps.get_models():
        for field in model._meta.local_concrete_fields:
            if isinstance(field, FileField):
                yield model, field


def _documents(apps: Apps) -> Iterator[Reference]:
    try:
        model = apps.get_model("quotes.Document")
    except LookupError:
        return  # the database is not migrated that far
    documents = model._base_manager.order_by("pk")
    if any(field.name == "erased_at" for field in model._meta.fields):
        documents = documents.filter(erased_at=None)
    for pk, title, path, digest in documents.values_list(
        "pk", "title", "path", "sha256"
    ).iterator():
        yield Reference(path, f"Dokument {pk} „{title}“", digest)
