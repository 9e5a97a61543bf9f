"""What release 1.0 stored must open in every later one. Never write these files anew."""

import json
import shutil
import sqlite3
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import httpx
import pytest

from pricing import catalogue
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff
from tests.config.commands import children, fresh_env, is_running, serving, tarifwerk
from tests.quotes.notices.helpers import wait_for
from tests.releases.installation import commands_in, upgraded

STORED = Path(__file__).parent / "1.0"


@pytest.fixture
def home(tmp_path):
    shutil.unpack_archive(STORED / "home.zip", tmp_path / "alt")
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


def assert_opens_whole(run):
    assert json.loads(run("verify", "--json")) == {"documents": 2, "rounds": 3, "problems": []}
    seen = run("shell", "-c", "from tests.releases.tour import print_all; print_all()")
    for words in ["2.293,88 €", "W-2021-0001", "laut Formel 224,76", "Zählertausch", "4,64"]:
        assert words in seen


def test_its_backup_opens_whole(tmp_path):
    assert_opens_whole(upgraded(STORED / "backup.zip", tmp_path))


def test_serve_backs_up_migrates_does_its_jobs_and_takes_its_children_along(home, tmp_path):
    folder = tmp_path / "sicherungen"
    env = fresh_env(home, TARIFWERK_BACKUP_DIR=str(folder))
    ended = "SELECT name, outcome FROM config_jobrecord WHERE outcome != '' ORDER BY name"

    with serving("--workers=1", env=env) as server:
        (before,) = folder.glob("tarifwerk-vor-update-*.zip")
        assert layout(before) == layout(STORED / "backup.zip")

        wait_for(lambda: len(rows(home, ended)) == 3)
        assert [name for name, outcome in rows(home, ended) if outcome == "failed"] == []
        assert len(list(folder.glob("tarifwerk-nacht-*.zip"))) == 1

        assert httpx.get(f"{server.url}/health/", trust_env=False, timeout=120).status_code == 200
        family = [pid for child in children(server.pid) for pid in (child, *children(child))]
        assert len(family) == 3  # gunicorn, its web process, and the worker
        server.kill()
        wait_for(lambda: not any(map(is_running, family)), patience=60)

    assert_opens_whole(commands_in(home))


def test_without_a_backup_nothing_is_migrated(home, tmp_path):
    env = fresh_env(home, TARIFWERK_BACKUP_DIR=str(tmp_path / "nicht" / "eingehängt"))
    before = rows(home, "SELECT * FROM django_migrations")

    result = tarifwerk("serve", "--bind=127.0.0.1:0", env=env)

    assert result.returncode == 1
    assert result.stderr.startswith("Ohne Sicherung wird die Datenbank nicht aktualisiert.")
    assert rows(home, "SELECT * FROM django_migrations") == before


def test_its_tariff_file_gives_the_same_prices(db):
    Supplier.objects.create(name="Testwerk", street="Weg 1", postcode="12345", city="Ort")
    tariff = import_tariff((STORED / "herten.toml").read_bytes(), publish=True)
    prices = catalogue.price_book(tariff.versions.get()).level(date(2021, 7, 1)).prices
    assert prices["grundpreis.1"].price == Decimal("35.21")
    assert prices["messpreis.4"].price == Decimal("220.00")
