from datetime import date
from pathlib import Path

import pytest

from customers.contracts.operations import create_contract
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff
from tests.customers.builders import create_customer


@pytest.fixture
def tariff_text():
    return (Path(__file__).parent / "tariff.toml").read_text("utf-8")


@pytest.fixture
def version(db, tariff_text):
    supplier = Supplier.objects.create(name="Werke", street="Weg 1", postcode="12345", city="Ort")
    return import_tariff(tariff_text.encode(), supplier=supplier, publish=True).versions.first()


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
