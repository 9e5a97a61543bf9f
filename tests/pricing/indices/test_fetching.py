"""GENESIS is played by a server on loopback."""

import io
import json
import threading
import time
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

import pytest
from django.core.management import call_command
from django.urls import reverse

from pricing.common.imports.importers import preview_url
from pricing.engine.errors import Refusal
from pricing.indices import genesis
from pricing.indices.fetching import FetchOutcome, fetch_unattended
from pricing.models import StagedImport
from tests.pricing.common.imports.worker import work_off
from tests.pricing.common.spreadsheets.builders import zipped
from tests.pricing.indices.files.test_layouts import NEW_FLAT
from tests.pricing.indices.fixtures import series, store, stored
from tests.quotes.documents.mailbox import free_port

pytestmark = pytest.mark.django_db
CODE = "waermepreisindex"
SUCCESS = (200, zipped({"flat.csv": NEW_FLAT}))
SILENCE, HANG_UP = (0, b"silence"), (0, b"")


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.requests.append((self.path, self.headers, form))
        status, body = reply = self.next_reply()
        if reply == SILENCE:
            self.server.is_over.wait()
        if status:
            self.send_response(status)
            self.send_header("Location", self.server.location)
            self.end_headers()
            self.wfile.write(body)

    def next_reply(self):
        """Requests that hang take all three slots, until a login check ends them."""
        if self.path.endswith("/helloworld/logincheck"):
            self.server.hanging = 0
            return 200, b'{"Status": "Angemeldet", "Username": "probe"}'
        if self.server.hanging >= 3:
            return status(6)
        replies = self.server.replies
        return replies.pop(0) if replies[1:] else replies[0]

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def server(settings, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.replies, server.is_over = [], [SUCCESS], threading.Event()
        server.location, server.hanging = "/moved/data/tablefile", 0
        settings.GENESIS_URL = f"http://127.0.0.1:{server.server_port}/rest"
        settings.GENESIS_TOKEN = "token-of-the-test"
        monkeypatch.setenv("no_proxy", "*")
        monkeypatch.setattr(genesis, "PAUSES_SECONDS", (0, 0))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.is_over.set()
        server.shutdown()


def fetch(code=CODE):
    return fetch_unattended(series=series(code), today=date(2023, 3, 1))


def status(code):
    return 200, json.dumps({"Status": {"Code": code, "Content": "Kein Datenquader"}}).encode()


def test_new_values_are_added_once(server):
    assert (fetch(), fetch()) == (FetchOutcome(added=2), FetchOutcome())
    assert stored(2020, CODE) == {"2022-12": "101,5", "2023-01": "102,0 p"}
    path, headers, form = server.requests[0]
    assert (path, headers["username"]) == ("/rest/data/tablefile", "token-of-the-test")
    assert form.items() >= {
        ("name", "61111-0006"),
        ("classifyingvariable1", "CC13B1"),
        ("classifyingkey1", "CC13-77"),
        ("startyear", "2013"),
        ("format", "ffcsv"),
    }


def test_changed_values_are_held_for_review(client_as):
    store({"2022-12": "101.0"}, 2020, CODE)
    assert (fetch(), fetch()) == (FetchOutcome(added=1, held=1), FetchOutcome(held=1))
    assert stored(2020, CODE) == {"2022-12": "101,0", "2023-01": "102,0 p"}
    page = client_as("Preispflege").get(reverse("indices:due"))
    assert preview_url(StagedImport.objects.get()) in page.text


def test_a_jump_is_held_for_review(server):
    server.replies = [(200, zipped({"flat.csv": NEW_FLAT.replace("102,0", "1020")}))]
    assert fetch() == FetchOutcome(added=1, held=1)
    assert stored(2020, CODE) == {"2022-12": "101,5"}


def test_a_series_that_is_not_recognised_waits_for_a_person():
    assert "zugeordnet" in fetch("verbraucherpreisindex").obstacle
    assert (stored(2020), stored(2020, CODE)) == ({}, {})


@pytest.mark.parametrize(
    ("reply", "message", "attempts"),
    [
        ((401, b'{"Code": 15}'), "keine Zugangsdaten erkannt", 1),
        ((404, b'{"Code": 2}'), "nimmt den Token nicht an", 1),
        (status(90), "kennt die Tabelle 61111-0006 nicht", 1),
        (status(98), "zu groß", 1),
        (status(104), "nichts zu dieser Auswahl", 1),
        (status(-1), r"\(Code -1\): Kein Datenquader", 1),
        ((200, b"PK\x03\x04 cut off"), "beschädigt", 1),
        (status(6), "zu viele Abrufe", 5),
        ((200, b"<html>Wartung</html>"), "gestört", 3),
        ((307, b""), "leitet immer wieder weiter", 4),
        (HANG_UP, "abgebrochen", 1),
        ((504, b"<html>Gateway</html>"), "gestört", 1),
    ],
)
def test_each_failure_has_its_message(server, reply, message, attempts):
    server.replies = [reply]
    with pytest.raises(Refusal, match=message):
        fetch()
    assert len(server.requests) == attempts


def test_a_server_that_is_not_there_is_named(settings):
    settings.GENESIS_URL = f"http://127.0.0.1:{free_port()}/rest"
    for _ in range(2):
        with pytest.raises(Refusal, match="nicht erreichbar"):
            fetch()


def test_a_request_without_an_answer_is_not_sent_again_while_it_may_run(server, monkeypatch):
    server.replies = [SILENCE, SUCCESS]
    with monkeypatch.context() as impatient:
        impatient.setattr(genesis, "TIMEOUT_SECONDS", 0.2)
        with pytest.raises(Refusal, match="nicht rechtzeitig"):
            fetch()
    with pytest.raises(Refusal, match=r"vielleicht noch daran. Spätestens um \d\d:\d\d Uhr"):
        fetch()
    assert len(server.requests) == 1

    later = time.time() + timedelta(minutes=16).total_seconds()
    monkeypatch.setattr(time, "time", lambda: later)
    assert fetch().added == 2


def test_a_login_check_frees_the_slots_of_requests_that_hang(server):
    server.hanging = 3
    assert fetch().added == 2
    assert [(path, headers["username"]) for path, headers, _ in server.requests] == [
        ("/rest/data/tablefile", "token-of-the-test"),
        ("/rest/helloworld/logincheck", "token-of-the-test"),
        ("/rest/data/tablefile", "token-of-the-test"),
    ]


def test_a_move_within_the_host_is_followed(server):
    server.replies = [(307, b""), SUCCESS]
    assert fetch().added == 2
    path, headers, form = server.requests[1]
    assert (path, headers["username"]) == ("/moved/data/tablefile", "token-of-the-test")
    assert form["name"] == "61111-0006"


def test_the_token_never_follows_a_move_to_another_host(server):
    # Our own server under another name, so that a request would show.
    elsewhere = f"http://localhost:{server.server_port}/new"
    server.replies, server.location = [(307, b"")], f"{elsewhere}/data/tablefile"
    with pytest.raises(Refusal, match=f"umgezogen .* {elsewhere}\\. .* TARIFWERK_GENESIS_URL"):
        fetch()
    assert len(server.requests) == 1


def flat_file(table, *rows):
    """Each row has the codes of two variables, the measure's code, the value and the unit."""
    head = NEW_FLAT.partition("\n")[0].replace(
        "time;", "time;3_variable_attribute_code;3_variable_attribute_label;"
    )
    part = "QUART1;1. Quartal" if table == "62221" else "MONAT01;Januar"
    lines = (f"{table};2023;{part};;;{a};{a};;;{b};{b};{v};{u};{m};{m};e" for a, b, m, v, u in rows)
    return 200, zipped({"flat.csv": "\n".join([head, *lines])})


def test_heating_oil_is_selected_by_place_and_kind_of_delivery(server):
    server.replies = [
        flat_file(
            "61241",
            ("RHEINSCHIENE", "LIEFERUNGOEL02", "PRE1", "91,20", "EUR/hl"),
            ("RHEINSCHIENE", "LIEFERUNGOEL01", "PRE1", "80,00", "EUR/hl"),
        )
    ]
    fetch("heizoel-rheinschiene")
    assert stored(None, "heizoel-rheinschiene") == {"2023-01": "91,20"}
    assert server.requests[0][2].items() >= {
        ("classifyingvariable1", "BEORT1"),
        ("classifyingkey1", "RHEINSCHIENE"),
        ("classifyingvariable2", "LFGAT1"),
        ("classifyingkey2", "LIEFERUNGOEL02"),
    }


def test_wages_are_selected_by_branch_and_kind_of_earnings(server):
    server.replies = [
        flat_file(
            "62221",
            ("DG", "WZ08-D", "VST065", "103,0", "2020=100"),
            ("DG", "WZ08-D", "VST066", "104,1", "2020=100"),
        )
    ]
    fetch("tarifverdienste-energie")
    assert stored(2020, "tarifverdienste-energie") == {"2023-Q1": "104,1"}
    assert server.requests[0][2].items() >= {
        ("classifyingvariable1", "WZ08C7"),
        ("classifyingkey1", "WZ08-D"),
        ("contents", "VST066"),
    }


def test_a_short_outage_is_ridden_out(server):
    server.replies = [(503, b""), status(6), SUCCESS]
    assert fetch().added == 2


def test_nothing_is_sent_without_a_token(server, settings):
    settings.GENESIS_TOKEN = ""
    with pytest.raises(Refusal, match="TARIFWERK_GENESIS_TOKEN"):
        call_command("fetch_indices")
    assert server.requests == []


def test_the_command_goes_on_after_one_series_fails(server):
    server.replies = [status(104), SUCCESS]
    out = io.StringIO()
    with pytest.raises(Refusal, match="Verbraucherpreisindex: GENESIS findet"):
        call_command("fetch_indices", "verbraucherpreisindex", CODE, "--json", stdout=out)
    assert json.loads(out.getvalue())["series"][0]["added"] == 2


def test_the_button_sends_one_request_from_the_worker_however_often_it_is_pressed(
    server, client_as
):
    url, client = reverse("indices:fetch", args=[series(CODE).pk]), client_as("Preispflege")
    assert client_as("Lesen").post(url).status_code == 403
    (preview,) = {client.post(url).url for _ in range(2)}
    assert "Wartet auf den Hintergrundprozess" in client.get(preview).text
    work_off()
    assert "2 neu, 0 geändert" in client.get(preview).text
    assert (len(server.requests), stored(2020, CODE)) == (1, {})
