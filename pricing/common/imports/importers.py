"""What a kind of import provides, so that the one preview can show it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth.models import User
from django.http import QueryDict
from django.urls import reverse
from django.utils.module_loading import import_string

from pricing.common.imports.models import StagedImport
from pricing.common.imports.sources import Source
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal

Json = dict[str, Any]


@dataclass(frozen=True)
class Presentation:
    """A presentation is the importer's part of the preview."""

    context: dict[str, Any] = field(default_factory=dict)
    answers: Json | None = None  # what `save` needs, or None while something is open


@dataclass(frozen=True)
class Saved:
    """This says what to tell the user after an import, and where to go on."""

    message: str
    url: str


class Importer(ABC):
    """An importer is one kind of import. `settings.IMPORTERS` names each under its `kind`."""

    kind: ClassVar[str]
    title: ClassVar[str]
    # The folder with `trail.html`, `upload.html` and `result.html`.
    templates: ClassVar[str]
    stylesheet: ClassVar[str] = ""
    # A download has many columns that nobody wants. In a list, one left out is worth a look.
    expects_all_columns: ClassVar[bool] = False
    # The names of routes.
    upload_route: ClassVar[str]
    preview_route: ClassVar[str]
    home_route: ClassVar[str]

    def __init__(self, options: Json | None = None) -> None:
        self.options = options or {}

    @abstractmethod
    def target_groups(self) -> dict[str, dict[str, str]]:
        """Return the labels of all that a column can be assigned to, by group title and key."""

    @abstractmethod
    def examine(self, source: Source) -> Json:
        """Read the file without saving anything, and return what `present` needs."""

    @abstractmethod
    def present(self, result: Json, data: QueryDict | None, *, user: User) -> Presentation:
        """Show the result. `data` is the preview's form, once it has been sent."""

    @abstractmethod
    def save(self, source: Source, result: Json, answers: Json, *, by: User | None) -> Saved:
        """Save all of the file, or refuse."""

    def targets(self) -> dict[str, str]:
        return {
            key: label for group in self.target_groups().values() for key, label in group.items()
        }

    def download(self) -> bytes:
        """Return the content of an import that was staged without a file."""
        raise Refusal("Die Datei liegt nicht mehr vor. Bitte erneut hochladen.")

    def target_named(self, name: str) -> str | None:
        """Return the key of the target that a command line names by its key or its label."""
        for key, label in self.targets().items():
            if plain(name) in (plain(key), plain(label)):
                return key
        return None


def importer_of(staged: StagedImport) -> Importer:
    """Return the importer of a staged import, with the options that were given at the upload."""
    return import_string(settings.IMPORTERS[staged.kind])(staged.options)


def preview_url(staged: StagedImport) -> str:
    """Return the address of an import's preview."""
    return reverse(importer_of(staged).preview_route, args=[staged.pk])
