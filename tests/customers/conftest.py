from datetime import date
from pathlib import Path

import pytest

from customers.contracts.operations import create_contract
from tests.customers.builders import create_customer
from tests.replay import published_tariff


@pytest.fixture
def tariff_text():
    return (Path(__file__).parent / "tariff.toml").read_text("utf-8")


@pytest.fixture
def version(db, tariff_text):
    return published_tariff(tariff_text).versions.first()


@pytest.fixture
def next_version(version):
    return version.tariff.versions.last()


@pytest.fixture
def customer(db):
    return create_customer(
        number="0815", last_name="Müller", street="Musterweg 1", postcode="01067", city="Dresden"
    )


@pytest.fixture
def contract_with(customer, version):
    def contract_with(**details):
        usual = {"starts_on": date(2022, 1, 1), "inputs": {"kw": "10", "kwh": "10.000"}}
        return create_contract(**{"customer": customer, "version": version, **usual, **details})

    return contract_with
