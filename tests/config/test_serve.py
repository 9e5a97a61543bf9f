"""What `serve` refuses, and what a full disk looks like. `tests/releases` has its upgrade."""

import sqlite3
from contextlib import closing
from errno import ENOSPC
from pathlib import Path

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
