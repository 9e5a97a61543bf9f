"""What deleting leaves behind: old bytes in SQLite's file and in its log."""

from collections.abc import Callable

from django.db import DatabaseError, connection

Warn = Callable[[str], object]

PATIENCE_MS = 5_000  # with readers; all writers wait meanwhile


def wipe_remains(warn: Warn) -> None:
    """Remove the copies of erased data that can be removed, and tell of the others."""
    if connection.vendor != "sqlite":
        return
    try:
        # `secure_delete` misses the copies that a row leaves when it moves between pages.
        with connection.cursor() as cursor:
            cursor.execute("VACUUM")
        is_log_empty = _empty_log()
    except DatabaseError as error:
        warn(
            f"Die Datenbankdatei ließ sich nicht neu schreiben ({error}) und kann noch Reste der "
            "Daten enthalten. Dafür muss doppelt so viel Platz frei sein, wie sie groß ist. Die "
            "nächste Löschung holt es nach."
        )
        return
    if not is_log_empty:
        warn(
            "Die Datenbank wird gerade gelesen, etwa von einer Sicherung. Ihre Dateien enthalten "
            "deshalb noch Reste der Daten, bis Tarifwerk neu gestartet wird oder die nächste "
            "Löschung läuft."
        )


def _empty_log() -> bool:
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout={PATIENCE_MS}")
        try:
            is_busy, *_ = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        finally:
            cursor.execute(f"PRAGMA busy_timeout={usual}")
    return not is_busy
