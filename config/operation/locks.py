"""Locks that hold across all machines of an installation, and end with their process."""

import fcntl
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from django.db import DatabaseError, connection


def installation_lock(name: str, *, wait: bool) -> AbstractContextManager[bool]:
    """Hold the lock for a block, which learns whether it got it. With `wait` it always does."""
    lock = _file_lock if connection.vendor == "sqlite" else _advisory_lock
    return lock(name, wait)


@contextmanager
def _file_lock(name: str, wait: bool) -> Iterator[bool]:
    with Path(f"{connection.settings_dict['NAME']}-{name}.lock").open("a") as file:
        is_ours = False
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
            is_ours = True
        yield is_ours


@contextmanager
def _advisory_lock(name: str, wait: bool) -> Iterator[bool]:
    key = zlib.crc32(f"tarifwerk {name}".encode())
    function = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {function}(%s)", [key])
        is_ours = wait or cursor.fetchone()[0]
    try:
        yield is_ours
    finally:
        if is_ours:
            # A connection that broke has given up its locks already.
            with suppress(DatabaseError), connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [key])
