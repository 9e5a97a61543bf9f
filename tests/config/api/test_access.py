import json
import re
from datetime import UTC, date, datetime, timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone

from config.accounts.models import AccountEvent
from config.api import access
from config.api.models import ApiToken
from config.models import Submission
from pricing.common.rates import seconds_to_wait
from tests.config.api.conftest import Caller, errors_of, status_of_each_route

# All roles may call what is not listed.
WRITERS = {
    "post /series/{code}/values": "Preispflege",
    "post /customers": "Vertrieb",
    "patch /customers/{number}": "Vertrieb",
    "post /contracts": "Vertrieb",
    "patch /contracts/{number}": "Vertrieb",
    "post /offers": "Vertrieb",
}


def routes_refused(client, status):
    statuses = status_of_each_route(client)
    refused = {route for route in statuses if statuses[route] == status}
    return "all" if len(refused) == len(statuses) else refused


@pytest.mark.parametrize("role", ["Lesen", "Vertrieb", "Preispflege", "Freigabe", "Admin"])
def test_each_role_may_call_its_routes_and_no_others(caller_as, role):
    forbidden = {route for route, writer in WRITERS.items() if role not in (writer, "Admin")}
    assert routes_refused(caller_as(role), 403) == forbidden


def test_no_role_means_no_route_and_a_reading_token_writes_nothing(caller_as):
    assert routes_refused(caller_as(), 403) == "all"
    assert routes_refused(caller_as("Admin", is_read_only=True), 403) == set(WRITERS)


def test_without_a_token_every_route_answers_401_even_to_a_session(client_as):
    assert routes_refused(client_as("Admin"), 401) == "all"
    assert routes_refused(Caller("tw_geraten"), 401) == "all"


def test_schema_and_docs_are_open_and_call_no_third_party(client):
    assert client.get("/api/v1/openapi.json").json()["info"]["title"] == "Tarifwerk"
    assert "https://" not in client.get("/api/v1/docs").text


@pytest.mark.parametrize(
    "end",
    [
        lambda token: ApiToken.objects.update(valid_until=date(2020, 1, 1)),
        lambda token: ApiToken.objects.update(revoked_at=timezone.now()),
        lambda token: type(token.user).objects.update(is_active=False),
    ],
)
def test_a_token_ends(caller_as, end):
    caller = caller_as("Lesen", valid_until=timezone.localdate())
    assert caller.get("/api/v1/tariffs").status_code == 200
    end(ApiToken.objects.get())
    assert list(errors_of(caller.get("/api/v1/tariffs"), 401)) == ["Authorization"]


def test_the_command_prints_a_token_of_which_only_the_hash_is_kept(user_with):
    user_with("Lesen")
    call_command("api_token", "lesen", "--json", stdout=(out := StringIO()))
    (secret,) = json.loads(out.getvalue()).values()
    assert Caller(secret).read("/tariffs") == {"items": [], "next": None}
    assert secret not in str(list(ApiToken.objects.values()))


@pytest.mark.django_db(transaction=True)
def test_the_page_shows_a_token_once_and_only_its_user_or_an_administrator_revokes_it(client_as):
    reader = client_as("Lesen")
    form = {"name": "Abrechnung", "csrfmiddlewaretoken": "a" * 64}
    secret = re.search(r"tw_[\w-]+", reader.post("/konto/api/", form).text)[0]
    assert secret not in reader.post("/konto/api/", form, follow=True).text
    assert secret.encode() not in bytes(Submission.objects.get().content)

    revoke = f"/konto/api/{ApiToken.objects.get().pk}/widerrufen/"
    assert client_as("Vertrieb").post(revoke).status_code == 404
    assert Caller(secret).get("/api/v1/tariffs").status_code == 200
    client_as("Admin").post(revoke)
    assert Caller(secret).get("/api/v1/tariffs").status_code == 401
    event = AccountEvent.objects.filter(kind="rights").first()
    assert (event.detail, event.by.username) == ("API-Token „Abrechnung“ widerrufen", "admin")


def test_size_and_rate_have_limits(api, caller_as, monkeypatch):
    assert "1 MB" in errors_of(api.send("/customers", {"city": "x" * 10**6}), 413)[None]
    assert "JSON" in errors_of(api.send("/customers", "{"), 400)[None]

    now = timezone.now().replace(second=45) + timedelta(minutes=1)
    monkeypatch.setattr(timezone, "now", lambda: now)
    monkeypatch.setattr(access, "REQUESTS_PER_MINUTE", 2)
    replies = [api.get("/api/v1/tariffs") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 429]
    assert replies[-1]["Retry-After"] == "15"
    assert caller_as("Lesen").get("/api/v1/tariffs").status_code == 200


def test_each_minute_has_its_own_allowance():
    moments = [datetime(2026, 1, 1, 0, *at, tzinfo=UTC) for at in [(0, 10), (0, 50), (1, 0)]]
    assert [seconds_to_wait("a", per_minute=1, now=now) for now in moments] == [0, 10, 0]
