"""Whatever goes wrong around a route is JSON too, and no query key is ignored in silence."""

from errno import ENOSPC

import httpx
import pytest
from django.db import OperationalError, connection

from config.api import queries
from config.api.tokens import create_token
from customers.models import Customer
from tests.config.api.conftest import errors_of, status_of_each_route
from tests.config.api.test_writing import ERIKA
from tests.config.commands import serving


def test_a_wrong_method_names_the_right_ones(api):
    reply = api.delete("/api/v1/tariffs")
    assert errors_of(reply, 405) == {None: "Diese Methode gibt es hier nicht. Möglich ist: GET."}
    assert (reply["Allow"], int(reply["Content-Length"])) == ("GET", len(reply.content))


def test_a_form_and_a_foreign_host_are_refused(api):
    assert "JSON" in errors_of(api.post("/api/v1/customers", ERIKA), 415)["Content-Type"]
    foreign = api.get("/api/v1/tariffs", headers={"Host": "example.org"})
    assert "Hostnamen" in errors_of(foreign, 400)[None]


def test_a_chunked_body_is_refused_by_the_real_server(product_env, user_with):
    headers = {"Authorization": f"Bearer {create_token(user=user_with('Admin'), name='Probe')}"}
    with (
        serving("--workers=0", env=product_env) as server,
        httpx.Client(base_url=server.url, headers=headers, trust_env=False, timeout=120) as caller,
    ):
        chunked = caller.post("/api/v1/customers", content=iter([b'{"city": ', b'"Ort"}']))
        assert list(errors_of(chunked, 411)) == ["Content-Length"]
        assert caller.post("/api/v1/customers", json=ERIKA).status_code == 201


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (OSError(ENOSPC, "No space left on device"), 507, "Speicherplatz ist voll"),
        (OperationalError("connection refused"), 503, "Datenbank antwortet nicht"),
        (KeyError("geheim"), 500, "Serverprotokoll"),
    ],
)
def test_trouble_on_the_server_is_named(api, user_with, error, status, words):
    def fail(*_):
        raise error

    api.raise_request_exception = False
    api.force_login(user_with("Admin"))  # with a cookie, it is a middleware that fails
    for _ in range(2):
        with connection.execute_wrapper(fail):
            reply = api.send("/customers", ERIKA)
        assert words in errors_of(reply, status)[None]
        assert ("Retry-After" in reply) == (status == 503)
        api.cookies.clear()
    assert not Customer.objects.exists()


def test_a_released_route_names_the_keys_that_it_ignores(api):
    reply = api.read("/contract-prices", customer="K1", datum="2023-01-01", limit=1)
    assert [warning["field"] for warning in reply["warnings"]] == ["customer", "datum"]
    assert reply["warnings"][0]["message"].endswith(
        "Es gibt: after, contract, date, limit, tariff."
    )
    assert "warnings" not in api.read("/contract-prices", date="2023-01-01", limit=1)
    missing = api.get("/api/v1/customers/a/b?x=1")
    assert (missing.status_code, missing.json()["warnings"][0]["field"]) == (404, "x")


def test_any_other_route_refuses_them(api, monkeypatch):
    assert len(queries.LENIENT & set(map(in_capitals, status_of_each_route(api)))) == 22
    monkeypatch.setattr(queries, "LENIENT", frozenset())
    assert list(errors_of(api.get("/api/v1/contract-prices?datum=1&limit=1"))) == ["datum"]
    assert list(errors_of(api.send("/customers?dry_run=1", ERIKA))) == ["dry_run"]
    assert (api.read("/customers", limit=1)["items"], Customer.objects.count()) == ([], 0)


def in_capitals(route):
    method, path = route.split()
    return f"{method.upper()} {path}"
