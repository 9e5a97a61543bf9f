"""TARIFWERK_HOME, the folder that holds all data."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from pricing.engine.errors import Refusal


def open_home(path: str | Path) -> Path:
    """Return the folder, created if need be, for its owner alone."""
    home = Path(path).expanduser().resolve()
    with suppress(OSError):
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (home.is_dir() and os.access(home, os.W_OK)):
        raise Refusal(f"TARIFWERK_HOME muss ein Ordner mit Schreibrecht sein: {home}")
    return home


def secret_key(home: Path) -> str:
    """Return the installation's key, generated on first use and readable by its owner alone."""
    path = home / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=home) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            # Linking never overwrites, so processes that start together agree on one key.
            with suppress(FileExistsError):
                path.hardlink_to(draft.name)
    return path.read_text().strip()


def replace_secret_key(home: Path, key: str) -> None:
    """Give this machine another key, in one step, so that no process reads half of it."""
    with tempfile.NamedTemporaryFile("w", dir=home, delete=False) as draft:
        draft.write(key)
    Path(draft.name).replace(home / "secret_key")
