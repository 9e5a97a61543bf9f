from datetime import date

import pytest

from pricing.tariffs.operations import copy_version
from tests.examples import load_example


@pytest.fixture
def clerk(client_as):
    return client_as("Preispflege")


@pytest.fixture
def herten(db):
    return load_example("herten")


@pytest.fixture
def draft(herten):
    """Herten with its base prices, from before its first round."""
    return copy_version(source=herten, starts_on=date(2020, 1, 1))[0]
