import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.config.commands import fresh_env, tarifwerk


def unused_home(home):
    """A home with empty tables, which spares the quarter of a minute that migrating takes."""
    shutil.unpack_archive(Path(__file__).parent / "1.1" / "home.zip", home)
    shutil.rmtree(home / "files")
    tables = "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'django_migrations'"
    with closing(sqlite3.connect(home / "tarifwerk.sqlite3")) as database, database:
        for (table,) in database.execute(tables).fetchall():
            database.execute(f"DELETE FROM {table}")
    return home


def commands_in(home):
    """Returns what runs a command in an installation, and gives its output."""

    def run(*args):
        done = tarifwerk(*args, env=fresh_env(home))
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def upgraded(archive, home):
    """Upgrades a stored home, or restores a backup. Returns what runs a command there."""
    run = commands_in(home)
    if archive.name == "backup.zip":
        run("restore", archive)
    else:
        shutil.unpack_archive(archive, home)
        run("migrate")
    return run
