"""An import's steps: staged, read, mapped anew, confirmed, and saved or discarded.

A small file is read and saved within the request, a large one by a background worker.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from types import SimpleNamespace
from typing import Any

from django.contrib.auth.models import User
from django.core.cache import caches
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import task
from pydantic import TypeAdapter
from simple_history.models import HistoricalRecords

from pricing.common.imports.importers import Importer, Json, importer_of
from pricing.common.imports.mapping import Mapping
from pricing.common.imports.models import StagedImport
from pricing.common.imports.outline import Outline
from pricing.common.imports.sources import Source, forget_mappings
from pricing.common.progress import Progress, report_progress, reporting_to
from pricing.common.spreadsheets.reader import unpacked_size
from pricing.common.spreadsheets.sheets import MEGABYTE, check_size
from pricing.engine.errors import Refusal

LARGE_FILE = MEGABYTE  # unpacked; some 10,000 rows of text
KEPT_FOR = timedelta(days=2)
STALLED_AFTER = timedelta(minutes=10)
OVERTAKEN = "Dieser Import wurde inzwischen geändert, übernommen oder verworfen."

State = StagedImport.State
logger = logging.getLogger(__name__)
_MAPPING, _OUTLINE = TypeAdapter(Mapping), TypeAdapter(Outline)


def stage_import(
    *, importer: Importer, content: bytes | None, origin: str, is_held: bool = False
) -> StagedImport:
    """Keep a file for the preview and read it. Without content, the importer downloads it."""
    discard_abandoned_imports()
    staged = StagedImport(kind=importer.kind, options=importer.options, is_held=is_held)
    staged.origin, staged.is_large = origin[:300], True
    if content is not None:
        _attach(staged, content)
    staged.save()
    _begin(staged, State.READING)
    return staged


def replace_file(*, staged: StagedImport, content: bytes, origin: str) -> None:
    """Read a mended file with the mapping that was made for the faulty one."""
    earlier = staged.file.name
    _attach(staged, content)
    _begin(
        staged, State.READING, file=staged.file.name, is_large=staged.is_large, origin=origin[:300]
    )
    _delete_file(earlier)


def change_mapping(*, staged: StagedImport, mapping: Mapping) -> None:
    """Read the file again with another mapping."""
    _begin(staged, State.READING, mapping=_MAPPING.dump_python(mapping, mode="json"))


def forget_kept_mapping(*, staged: StagedImport) -> None:
    """Drop the kept mapping that this file uses, and read the file without it."""
    forget_mappings(kind=staged.kind, outline=outline_of(staged))
    _begin(staged, State.READING)


def read_again(*, staged: StagedImport) -> None:
    """Return to the preview after a worker has broken off. Nothing was saved by then."""
    _begin(staged, State.READING)


def confirm_import(*, staged: StagedImport, answers: Json, keep_mapping: bool, by: User) -> None:
    """Save what the preview showed. A second click finds the import moved on, and is refused."""
    _begin(staged, State.SAVING, {"answers": answers, "keep_mapping": keep_mapping, "by": by.pk})


def discard_imports(imports: QuerySet[StagedImport]) -> None:
    """Delete imports with their files."""
    names = list(imports.values_list("file", flat=True))
    imports.delete()
    for name in names:
        _delete_file(name)


def discard_abandoned_imports() -> None:
    """Delete the uploads that nobody has decided on in time. They may hold personal data."""
    old = StagedImport.objects.filter(created_at__lt=timezone.now() - KEPT_FOR)
    discard_imports(old.filter(is_held=False))


def mapping_of(staged: StagedImport) -> Mapping:
    """Return what staff have chosen for this file."""
    return _MAPPING.validate_python(staged.mapping)


def outline_of(staged: StagedImport) -> Outline:
    """Return the sheets and columns of the file, as they were last read."""
    return _OUTLINE.validate_python(staged.outline)


def progress_of(staged: StagedImport) -> Progress | None:
    """Return how far the worker has come, or None if it has not been heard of for long."""
    return caches["progress"].get(_progress_key(staged.pk))


@task()
def advance_import(pk: int, revision: int, confirmation: Json | None = None) -> None:
    """Do the step that an import waits for, unless another has overtaken it."""
    if not (staged := _at_revision(pk, revision).first()):
        return
    try:
        with reporting_to(partial(_publish, pk)):
            _advance(staged, confirmation)
    except Exception:
        logger.exception("Import %s failed", pk)
        _finish(staged, error="Das hat nicht geklappt. Es wurde nichts gespeichert.")


def _attach(staged: StagedImport, content: bytes) -> None:
    check_size(len(content))
    # An unattended fetch has no page that waits, and perhaps no worker.
    staged.is_large = unpacked_size(content) > LARGE_FILE and not staged.is_held
    staged.file.save("file", ContentFile(content), save=False)


def _begin(staged: StagedImport, state: str, confirmation: Json | None = None, **new: Any) -> None:
    new |= {"state": state, "revision": staged.revision + 1, "error": ""}
    with transaction.atomic():
        if not _at_revision(staged.pk, staged.revision).update(**new):
            raise Refusal(OVERTAKEN)
        if staged.is_large:
            _publish(staged.pk, Progress("Wartet auf den Hintergrundprozess"))
            advance_import.enqueue(staged.pk, new["revision"], confirmation)
    _update(staged, new)
    if not staged.is_large:
        _advance(staged, confirmation)


def _advance(staged: StagedImport, confirmation: Json | None) -> None:
    importer = importer_of(staged)
    if confirmation is None:
        _read(staged, importer)
        return
    try:
        _save(staged, importer, **confirmation)
        return
    except Refusal as refusal:
        error = str(refusal)
    if staged.file:
        _read(staged, importer, error=error)  # what the preview showed may no longer hold
    else:
        _finish(staged, error=error)


def _read(staged: StagedImport, importer: Importer, *, error: str = "") -> None:
    result, source = None, _source(staged, importer)
    try:
        result = importer.examine(source)
    except Refusal as refusal:
        error = str(refusal)
    outline = _OUTLINE.dump_python(source.outline, mode="json")
    _finish(staged, result=result, error=error, outline=outline)


@transaction.atomic
def _save(
    staged: StagedImport,
    importer: Importer,
    *,
    answers: Json,
    keep_mapping: bool,
    by: int,
) -> None:
    if not _at_revision(staged.pk, staged.revision).select_for_update().values_list("pk"):
        raise Refusal(OVERTAKEN)
    assert staged.result is not None
    source, user = _source(staged, importer), User.objects.filter(pk=by).first()
    with _attributed_to(user):
        saved = importer.save(source, staged.result, answers, by=user)
    if keep_mapping:
        source.outline = outline_of(staged)
        source.keep_mapping()
    _delete_file(staged.file.name)
    _finish(staged, State.DONE, result=vars(saved), outline={}, file="", is_held=False)


@contextmanager
def _attributed_to(user: User | None) -> Iterator[None]:
    """The histories take their user from the current request, which a worker does not have."""
    if hasattr(HistoricalRecords.context, "request"):
        yield
        return
    HistoricalRecords.context.request = SimpleNamespace(user=user)
    try:
        yield
    finally:
        del HistoricalRecords.context.request


def _finish(staged: StagedImport, state: str = State.READY, **new: Any) -> None:
    _at_revision(staged.pk, staged.revision).update(state=state, **new)
    _update(staged, new | {"state": state})


def _source(staged: StagedImport, importer: Importer) -> Source:
    def load() -> bytes:
        if staged.file and default_storage.exists(staged.file.name):
            with default_storage.open(staged.file.name) as file:
                return file.read()
        report_progress("Die Datei wird abgerufen")
        _attach(staged, content := importer.download())
        current = _at_revision(staged.pk, staged.revision)
        if not current.update(file=staged.file.name, is_large=staged.is_large):
            _delete_file(staged.file.name)
        return content

    return Source(staged.kind, staged.origin, load, mapping_of(staged))


def _at_revision(pk: int, revision: int) -> QuerySet[StagedImport]:
    return StagedImport.objects.filter(pk=pk, revision=revision).exclude(state=State.DONE)


def _update(staged: StagedImport, values: Json) -> None:
    for name, value in values.items():
        setattr(staged, name, value)


def _delete_file(name: str | None) -> None:
    if name:
        transaction.on_commit(partial(default_storage.delete, name))


def _publish(pk: int, progress: Progress) -> None:
    # Not in the database, where nobody would see it before the import's transaction ends.
    caches["progress"].set(_progress_key(pk), progress, STALLED_AFTER.total_seconds())


def _progress_key(pk: int) -> str:
    return f"import-{pk}"
