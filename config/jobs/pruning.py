"""Deleting what nobody needs any more: old tasks and sessions, and files that no row names."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta

from django.apps import apps
from django.contrib.sessions.models import Session
from django.core.files.storage import default_storage
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Min
from django_tasks import TaskResultStatus
from django_tasks_db.models import DBTaskResult

from config.accounts.log import EVENTS_KEPT
from config.accounts.models import AccountEvent
from config.api.idempotency import KEYS_KEPT
from config.api.models import HandledRequest
from config.jobs.job import JobResult, counted
from config.models import Submission
from config.storage.references import all_references, file_fields
from customers.contracts.revenue.tallies import TALLIES_KEPT
from customers.models import Tally
from pricing.common.imports.operations import discard_abandoned_imports
from pricing.common.uploads import PARKING

TASKS_KEPT = timedelta(days=14)
SUBMISSIONS_KEPT = timedelta(days=1)
# A file is stored before the row that names it, so a young one may be about to get its row.
FILES_KEPT = timedelta(days=1)


def prune(now: datetime) -> JobResult:
    """Delete the rows that have run out, and then the files that belong to nothing."""
    discard_abandoned_imports()
    rows = _prune_rows(now)
    files, spared = _prune_files(now)
    summary = (
        f"Gelöscht: {counted(rows, 'abgelaufener Eintrag', 'abgelaufene Einträge')} und "
        f"{counted(files, 'verwaiste Datei', 'verwaiste Dateien')}."
    )
    if not spared:
        return JobResult(summary)
    note = f"Nicht gelöscht, weil älter als diese Datenbank: {counted(spared, 'Datei', 'Dateien')}."
    return JobResult(summary, [note])


def _prune_rows(now: datetime) -> int:
    # A task that still counts as running after all that time had its worker killed.
    tasks = DBTaskResult.objects.exclude(status=TaskResultStatus.READY)
    expired = [
        tasks.filter(started_at__lt=now - TASKS_KEPT),
        Submission.objects.filter(received_at__lt=now - SUBMISSIONS_KEPT),
        HandledRequest.objects.filter(received_at__lt=now - KEYS_KEPT),
        AccountEvent.objects.filter(at__lt=now - EVENTS_KEPT),
        Tally.objects.filter(worked_at__lt=now - TALLIES_KEPT),
        Session.objects.filter(expire_date__lt=now),
    ]
    return sum(rows.delete()[0] for rows in expired)


def _prune_files(now: datetime) -> tuple[int, int]:
    """Return how many files were deleted, and how many were spared as another database's.

    A database that is empty, wrong, or restored from an old backup does not know the documents
    that were issued before it was set up, and must not destroy them.
    """
    set_up_at = MigrationRecorder.Migration.objects.aggregate(first=Min("applied"))["first"]
    stored = {name for folder in _our_folders() for name in _files_in(folder)}
    deleted = spared = 0
    for name in stored - set(all_references(apps)):
        with suppress(FileNotFoundError):
            stored_at = default_storage.get_modified_time(name)
            if stored_at < set_up_at and not name.startswith(f"{PARKING}/"):
                spared += 1
            elif stored_at < now - FILES_KEPT:
                default_storage.delete(name)
                deleted += 1
    return deleted, spared


def _our_folders() -> set[str]:
    """Return the top folders into which Tarifwerk stores. Whatever else lies there is not ours."""
    samples = [field.generate_filename(model(), "sample") for model, field in file_fields(apps)]
    return {"documents", PARKING} | {name.partition("/")[0] for name in samples if "/" in name}


def _files_in(folder: str) -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    yield from (f"{folder}/{name}" for name in files)
    for name in folders:
        yield from _files_in(f"{folder}/{name}")
