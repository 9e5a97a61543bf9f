import gettext
import socket

import pytest
from babel.messages.pofile import read_po
from django.db import OperationalError, connection
from django.test import Client

from config.home import secret_key
from config.operation import checks
from tests.config.commands import fresh_env, tarifwerk


def test_secret_key_is_generated_once_for_its_owner_alone(tmp_path):
    key = secret_key(tmp_path)
    assert len(key) >= 50
    assert secret_key(tmp_path) == key
    assert [(p.name, p.stat().st_mode & 0o777) for p in tmp_path.iterdir()] == [
        ("secret_key", 0o600)
    ]


def test_deployment_check_is_clean_behind_https(tmp_path):
    env = fresh_env(tmp_path, TARIFWERK_URL="https://tarifwerk.example.org")
    result = tarifwerk("check", "--deploy", "--fail-level", "WARNING", env=env)
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.parametrize("command", [["backup"], ["changepassword", "admin"]])
def test_commands_on_a_new_home_say_how_to_set_it_up(tmp_path, command):
    result = tarifwerk(*command, env=fresh_env(tmp_path))
    assert result.returncode == 1
    assert "noch nicht eingerichtet" in result.stderr
    assert "Traceback" not in result.stderr


def test_home_that_is_a_file_is_refused(tmp_path):
    (home := tmp_path / "datei").touch()
    result = tarifwerk("check", env=fresh_env(home))
    assert result.stderr == f"TARIFWERK_HOME muss ein Ordner mit Schreibrecht sein: {home}\n"


def test_serving_on_a_taken_port_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        result = tarifwerk("serve", "--bind", address, env=fresh_env(tmp_path))
    assert result.returncode == 1
    assert result.stderr.startswith(f"Die Adresse {address} ist belegt")


def test_missing_pango_names_the_command_that_installs_it(monkeypatch):
    monkeypatch.setattr(checks, "find_library", lambda name: None)
    assert "apt-get install libpango-1.0-0" in checks.check_pango()[0].hint


@pytest.mark.parametrize("has_cookie", [False, True])
def test_health_follows_the_database(client, client_as, has_cookie):
    client = client_as("Lesen") if has_cookie else client

    def fail(*_):
        raise OperationalError

    assert client.get("/health/").json() == {"status": "ok"}
    with connection.execute_wrapper(fail):
        assert client.get("/health/").status_code == 503


def test_error_pages_are_german(client_as, monkeypatch):
    reader = client_as("Lesen")
    assert "Diese Seite gibt es nicht" in reader.get("/nirgends/").text
    assert "fehlt Ihnen die Berechtigung" in reader.get("/auth/user/").text
    assert "Anfrage ist ungültig" in reader.get("/", headers={"host": "example.org"}).text
    assert "Formular ist abgelaufen" in Client(enforce_csrf_checks=True).post("/login/").text

    monkeypatch.setattr("config.navigation.Link.match", None)
    reader.raise_request_exception = False
    assert "Das hat nicht geklappt" in reader.get("/").text


def test_compiled_catalogue_is_up_to_date(settings):
    folder = settings.LOCALE_PATHS[0] / "de" / "LC_MESSAGES"
    with (folder / "django.po").open("rb") as source, (folder / "django.mo").open("rb") as binary:
        messages, compiled = read_po(source), gettext.GNUTranslations(binary)
    written = {message.id: message.string for message in messages if not message.pluralizable}
    del written[""]
    assert written["Type to search"] == "Suchen"
    assert {english: compiled.gettext(english) for english in written} == written
