from datetime import date

import pytest

from quotes.notices.occasions import Occasion
from tests.examples import load_example


@pytest.fixture
def herten(db):
    return load_example("herten")


@pytest.fixture
def herten_2021(herten):
    return Occasion.of_round(herten.rounds.get(effective_on=date(2021, 7, 1)))


@pytest.fixture
def vat_2024(herten):
    """An occasion whose letters are short, and so quick to lay out."""
    return Occasion(version=herten, on=date(2024, 4, 1))
