import pytest

from quotes.offers.issuing import issue_offer
from tests.quotes.offers.drafting import DAY


@pytest.fixture
def clerk(user_with):
    return user_with("Vertrieb")


@pytest.fixture
def issue(clerk):
    return lambda draft, today=DAY: issue_offer(offer=draft, by=clerk, today=today)
