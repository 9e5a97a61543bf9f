"""schemathesis makes up requests from our own schema, and checks each reply against it."""

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import HealthCheck, given, settings
from hypothesis.strategies import booleans
from schemathesis.checks import CHECKS, load_all_checks

from config.api.tokens import create_token
from tests.customers.netz import contract_on

load_all_checks()
PROMISES = CHECKS.get_by_names(
    [
        "not_a_server_error",
        "status_code_conformance",
        "content_type_conformance",
        "response_schema_conformance",
    ]
)
# Made-up names alone would never get past the first look-up.
KNOWN = {"code": "netz", "tariff": "netz", "customer": "K1", "contract": "V1", "number": "V1"}


@pytest.fixture
def schema(db):
    signals = (request_started, request_finished)
    for signal in signals:  # as Django's own test client does
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/openapi.json", get_wsgi_application())
    for signal in signals:
        signal.connect(close_old_connections)


def with_known_names(case):
    known = KNOWN | {"code": "netz-index"} if "/series" in case.path else KNOWN
    known = known | {"number": "K1"} if "/customers/" in case.path else known
    for part in (case.path_parameters, case.query, case.body):
        if isinstance(part, dict):
            part.update({name: known[name] for name in part if name in known})


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_breaks_a_route_or_its_schema(schema, netz, user_with, mode, monkeypatch):
    monkeypatch.setattr("config.api.access.REQUESTS_PER_MINUTE", 10**6)
    contract_on(netz[0], number="V1")
    headers = {"Authorization": f"Bearer {create_token(user=user_with('Admin'), name='Probe')}"}
    statuses = []

    for operation in schema.get_all_operations():

        @settings(max_examples=15, suppress_health_check=list(HealthCheck))
        @given(case=operation.ok().as_strategy(generation_mode=mode), is_known=booleans())
        def call(case, is_known):
            if is_known:
                with_known_names(case)
            statuses.append(case.call_and_validate(headers=headers, checks=PROMISES).status_code)

        call()

    assert len(statuses) > 150
    assert (200 if mode.is_positive else 422) in statuses
