from datetime import date

import pytest

from pricing.models import Supplier, Tariff
from pricing.tariffs.operations import copy_version, create_tariff
from pricing.tariffs.patterns import patterns
from tests.examples import load_example
from tests.replay import replay


@pytest.fixture
def clerk(client_as):
    return client_as("Preispflege")


@pytest.fixture
def herten(db):
    return load_example("herten")


@pytest.fixture
def new_draft(db):
    """The heat pattern from 2025, without any price yet."""
    supplier = Supplier.objects.create(
        name="Musterwerke", street="Weg 1", postcode="12345", city="Ort"
    )
    tariff = Tariff(supplier=supplier, name="Nahwärme", code="nahwaerme")
    return create_tariff(tariff=tariff, starts_on=date(2025, 1, 1), pattern=patterns()["heat"])


@pytest.fixture
def draft(herten):
    """Herten with its base prices, from before its first round."""
    replay(_copy_to_2020, herten)
    return herten.tariff.versions.drafts().get()


def _copy_to_2020(source):
    copy_version(source=source, starts_on=date(2020, 1, 1))
