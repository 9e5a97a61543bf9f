"""The one door through which a version changes."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from pricing.engine.errors import Refusal
from pricing.models import TariffVersion

FROZEN = (
    "Diese Version ist veröffentlicht und lässt sich nicht mehr ändern. "
    "Kopieren Sie sie in einen neuen Entwurf."
)
STALE = "Dieser Entwurf wurde geändert, seit Sie die Seite geöffnet haben."


@contextmanager
def editing(version: TariffVersion) -> Iterator[None]:
    """Open a transaction in which `version` is a draft, and nobody can publish it."""
    with transaction.atomic():
        current = TariffVersion.objects.select_for_update().filter(pk=version.pk).first()
        if current is None:
            raise Refusal("Dieser Entwurf wurde inzwischen gelöscht.")
        if current.is_published:
            raise Refusal(FROZEN)
        yield


@contextmanager
def rehearsal(*, when: bool = True) -> Iterator[None]:
    """Undo all that the block writes. A preview is the real operation, rehearsed."""
    with transaction.atomic():
        yield
        if when:
            transaction.set_rollback(True)
