import re

import pytest
from django.test import Client

from config.api.root import api as root
from config.api.tokens import create_token
from tests.customers.netz import load_netz


class Caller(Client):
    """A program with a token. Like any program, it has no CSRF token."""

    def __init__(self, secret):
        super().__init__(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {secret}"})

    def read(self, route, **query):
        reply = self.get(f"/api/v1{route}", query)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def send(self, route, body, *, key=None, method="post"):
        headers = {"Idempotency-Key": key} if key else {}
        send = getattr(self, method)
        return send(f"/api/v1{route}", body, content_type="application/json", headers=headers)


def status_of_each_route(client):
    """Calls each route of the schema, so that a new one is walked without being named here."""
    return {
        f"{method} {path.removeprefix('/api/v1')}": client.generic(
            method.upper(), re.sub(r"{\w+}", "1", path), "{}"
        ).status_code
        for path, methods in root.get_openapi_schema()["paths"].items()
        for method in methods
    }


def errors_of(reply, status=422):
    assert reply.status_code == status, reply.text
    return {error["field"]: error["message"] for error in reply.json()["errors"]}


@pytest.fixture
def caller_as(user_with):
    def caller_as(*roles, **options):
        return Caller(create_token(user=user_with(*roles), name="Probe", **options))

    return caller_as


@pytest.fixture
def api(caller_as):
    return caller_as("Admin")


@pytest.fixture
def netz(db):
    return load_netz()
