"""`serve` from an upgrade to its death, and what a full disk looks like."""

import json
import shutil
import sqlite3
from contextlib import closing
from errno import ENOSPC
from pathlib import Path
from zipfile import ZipFile

import httpx
import pytest
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from psycopg.errors import DiskFull

from config import cli
from config.operation.backup import write_backup
from config.operation.disk import is_disk_full
from config.operation.startup import prepare_installation
from customers.models import Customer
from pricing.engine.errors import Refusal
from tests.config.commands import children, fresh_env, is_running, serving, tarifwerk
from tests.quotes.notices.helpers import wait_for

RELEASE = Path(__file__).parents[1] / "releases" / "1.0"


@pytest.fixture
def old_home(tmp_path):
    shutil.unpack_archive(RELEASE / "home.zip", tmp_path / "alt")
    return tmp_path / "alt"


def rows(home, query):
    with closing(sqlite3.connect(home / "tarifwerk.sqlite3")) as database:
        return database.execute(query).fetchall()


def layout(path):
    """The migrations, the files, and each table with its columns."""
    with ZipFile(path) as archive:
        names = archive.namelist()
        return (
            json.loads(archive.read("manifest.json"))["migrations"],
            {name: archive.read(name) for name in names if name.startswith("files/")},
            {
                name: {key for line in archive.open(name) for key in json.loads(line)}
                for name in names
                if name.startswith("tables/")
            },
        )


def test_serve_backs_up_migrates_does_its_jobs_and_takes_its_children_along(old_home, tmp_path):
    folder = tmp_path / "sicherungen"
    env = fresh_env(old_home, TARIFWERK_BACKUP_DIR=str(folder))
    ended = "SELECT name, outcome FROM config_jobrecord WHERE outcome != '' ORDER BY name"

    with serving("--workers=1", env=env) as server:
        (before,) = folder.glob("tarifwerk-vor-update-*.zip")
        assert layout(before) == layout(RELEASE / "backup.zip")

        wait_for(lambda: len(rows(old_home, ended)) == 3)
        assert [name for name, outcome in rows(old_home, ended) if outcome == "failed"] == []
        assert len(list(folder.glob("tarifwerk-nacht-*.zip"))) == 1

        assert httpx.get(f"{server.url}/health/", trust_env=False, timeout=120).status_code == 200
        family = [pid for child in children(server.pid) for pid in (child, *children(child))]
        assert len(family) == 3  # gunicorn, its web process, and the worker
        server.kill()
        wait_for(lambda: not any(map(is_running, family)), patience=60)


def test_without_a_backup_nothing_is_migrated(old_home, tmp_path):
    env = fresh_env(old_home, TARIFWERK_BACKUP_DIR=str(tmp_path / "nicht" / "eingehängt"))
    before = rows(old_home, "SELECT * FROM django_migrations")

    result = tarifwerk("serve", "--bind=127.0.0.1:0", env=env)

    assert result.returncode == 1
    assert result.stderr.startswith("Ohne Sicherung wird die Datenbank nicht aktualisiert.")
    assert rows(old_home, "SELECT * FROM django_migrations") == before


def test_a_database_of_a_later_release_is_refused(db, tmp_path):
    MigrationRecorder(connection).record_applied("pricing", "0999_later")

    with pytest.raises(Refusal, match=r"neueren Version .*pricing\.0999_later"):
        prepare_installation(tell=print)
    with pytest.raises(Refusal, match="neueren Version"):
        write_backup(target=tmp_path / "sicherung.zip")


@pytest.fixture
def full_database(tmp_path):
    """What SQLite itself raises when it may not grow."""
    with closing(sqlite3.connect(tmp_path / "voll.sqlite3")) as database:
        database.execute("PRAGMA max_page_count=1")
        with pytest.raises(sqlite3.OperationalError) as raised:
            database.execute("CREATE TABLE anything (text)")
    return raised.value


def test_a_full_disk_is_known_by_each_of_its_errors(full_database):
    assert all(map(is_disk_full, [full_database, DiskFull(), OSError(ENOSPC, "No space left")]))
    assert not any(map(is_disk_full, [OperationalError("locked"), FileNotFoundError(), None]))


@pytest.mark.parametrize("headers", [{}, {"HX-Request": "true"}])
def test_a_page_says_that_the_disk_is_full(client_as, full_database, headers):
    def fail_to_write(execute, sql, *arguments):
        if sql.startswith("INSERT"):
            raise OperationalError from full_database
        return execute(sql, *arguments)

    client = client_as("Vertrieb")
    client.raise_request_exception = False
    form = {"last_name": "Muster", "street": "Weg 1", "postcode": "12345", "city": "Ort"}
    with connection.execute_wrapper(fail_to_write):
        answer = client.post("/kunden/neu/", form | {"delivery": "post"}, headers=headers)

    assert answer.status_code == 507
    assert "Der Speicherplatz ist voll" in answer.text
    assert not Customer.objects.exists()


def test_a_command_says_that_the_disk_is_full(monkeypatch):
    monkeypatch.setattr(
        cli, "execute_from_command_line", lambda _: Path("/dev/full").write_text("x")
    )
    with pytest.raises(SystemExit, match="Der Speicherplatz ist voll"):
        cli.main()
