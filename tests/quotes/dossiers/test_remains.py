"""The bytes of SQLite's files after an erasure, while another process has them open."""

import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest
from django.db import connection

from quotes.dossiers.erasure import erase_customer
from tests.quotes.notices.helpers import customer

pytestmark = [
    pytest.mark.django_db(transaction=True),
    pytest.mark.skipif(connection.vendor != "sqlite", reason="These are SQLite's files."),
]


def files_with(mark):
    name = Path(connection.settings_dict["NAME"])
    files = name.parent.glob(f"{name.name}*")
    return {path.suffix for path in files if mark in path.read_bytes().lower()}


@pytest.fixture
def other_process(transactional_db):
    with closing(sqlite3.connect(connection.settings_dict["NAME"], isolation_level=None)) as other:
        yield other


def test_neither_the_file_nor_the_log_holds_the_name(other_process, client_as):
    gone = customer(last_name="Xaverius")
    # Bytes that no row owns, as a row leaves them when it moves to another page.
    other_process.executescript(
        "PRAGMA secure_delete=OFF; CREATE TABLE moved AS SELECT printf('%.9000c', 'x') || "
        "last_name || printf('%.90000c', 'x') FROM customers_customer; DROP TABLE moved"
    )
    assert files_with(b"xaverius")
    client, url = client_as("Admin"), f"/kunden/{gone.pk}/daten-loeschen/"
    page = client.post(url, {"seen": client.get(url).context["seen"]}, follow=True)
    assert [message.level_tag for message in page.context["messages"]] == ["success"]
    assert files_with(b"xaverius") == set()


def test_a_running_backup_is_named_and_the_next_erasure_catches_up(other_process, monkeypatch):
    monkeypatch.setattr("quotes.dossiers.remains.PATIENCE_MS", 10)
    gone, warnings = customer(last_name="Xaverius"), []
    other_process.execute("BEGIN")
    other_process.execute("SELECT * FROM customers_customer").fetchall()
    erase_customer(customer=gone, today=date(2024, 1, 1), warn=warnings.append)
    other_process.execute("ROLLBACK")
    erase_customer(customer=customer(), today=date(2024, 1, 1), warn=warnings.append)
    assert [warning[:34] for warning in warnings] == ["Die Datenbank wird gerade gelesen,"]
    assert files_with(b"xaverius") == set()
