"""Knowing a full disk by its errors, which differ for files, SQLite and PostgreSQL."""

import errno
import shutil

from django.conf import settings

from pricing.engine.errors import Refusal

DISK_FULL = (
    "Der Speicherplatz ist voll: auf dem Server, bei der Datenbank oder im Zielordner. Was vorher "
    "gespeichert war, bleibt erhalten. Sobald wieder Platz ist, lässt sich der Schritt wiederholen."
)
POSTGRESQL_DISK_FULL = "53100"
NEXT_TO_NOTHING = 1024**2  # bytes


def is_disk_full(error: BaseException | None) -> bool:
    """Tell whether this error, or one that led to it, comes from a full disk."""
    while error:
        sqlite_code = getattr(error, "sqlite_errorname", "")
        if (
            getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
            or getattr(error, "sqlstate", None) == POSTGRESQL_DISK_FULL
            or sqlite_code == "SQLITE_FULL"
        ):
            return True
        # Without room for its journal, SQLite only says that it cannot open or write a file.
        if sqlite_code.startswith(("SQLITE_IOERR", "SQLITE_CANTOPEN")):
            return shutil.disk_usage(settings.HOME).free < NEXT_TO_NOTHING
        error = error.__cause__ or error.__context__
    return False


def explained(refusal: Refusal) -> str:
    """Return the refusal's message, and name a full disk if that is what lies behind it."""
    return f"{refusal}\n{DISK_FULL}" if is_disk_full(refusal) else str(refusal)
