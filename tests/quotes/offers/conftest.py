import pytest

from quotes.offers.issuing import issue_offer
from tests.quotes.offers.drafting import DAY


@pytest.fixture
def clerk(user_with):
    return user_with("Vertrieb")


@pytest.fixture
def issue(clerk):
    return lambda offer, today=DAY: issue_offer(offer=offer, by=clerk, today=today)
