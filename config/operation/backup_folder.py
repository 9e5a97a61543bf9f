"""The backups that `serve` takes by itself, and which of them it deletes again."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from config.operation.backup import DRAFT_PREFIX, INCOMPLETE, Contents, write_backup
from config.operation.database import Schema
from pricing.engine.errors import Refusal

ABANDONED_AFTER = timedelta(days=1)
INCOMPLETE_KEPT = 2


def back_up_for_the_night(*, now: datetime) -> tuple[Path, Contents]:
    """Write a backup, and only then delete the oldest. An incomplete one displaces no good one."""
    folder = _open_folder(now)
    target = folder / f"tarifwerk-nacht-{timezone.localtime(now):%Y-%m-%d-%H%M%S}.zip"
    try:
        contents = write_backup(target=target)
    finally:
        _keep_newest(folder, f"tarifwerk-nacht-*{INCOMPLETE}.zip", INCOMPLETE_KEPT)
    _keep_newest(folder, "tarifwerk-nacht-*[0-9].zip", max(settings.BACKUPS_KEPT, 1))
    return target, contents


def back_up_before_migrating(*, schema: Schema, now: datetime) -> Path:
    """Write a backup that stays until someone deletes it.

    While a migration fails and `serve` is started again and again, one a day is enough.
    """
    folder, local = _open_folder(now), timezone.localtime(now)
    series = f"tarifwerk-vor-update-{local:%Y-%m-%d}-stand-{len(schema.applied)}"
    target = folder / f"{series}-{local:%H%M%S}.zip"
    try:
        write_backup(target=target)
    finally:
        _keep_newest(folder, f"{series}-*{INCOMPLETE}.zip", 1)
    _keep_newest(folder, f"{series}-*[0-9].zip", 1)
    return target


def _open_folder(now: datetime) -> Path:
    """Return the folder, without the drafts that killed processes left in it."""
    folder = settings.BACKUP_DIR or settings.HOME / "backups"
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        raise Refusal(
            f"Der Ordner {folder} für Sicherungen lässt sich nicht anlegen ({error.strerror}). "
            "Bitte TARIFWERK_BACKUP_DIR prüfen."
        ) from error
    for draft in folder.glob(f"{DRAFT_PREFIX}*"):
        if draft.stat().st_mtime < (now - ABANDONED_AFTER).timestamp():
            shutil.rmtree(draft, ignore_errors=True)
    return folder


def _keep_newest(folder: Path, pattern: str, count: int) -> None:
    for archive in sorted(folder.glob(pattern))[:-count]:
        archive.unlink(missing_ok=True)
