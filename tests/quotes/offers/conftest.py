import pytest

from quotes.offers.issuing import issue_offer
from quotes.offers.letters import confirmation, offer
from tests.quotes.offers.drafting import DAY, blank_pdf


@pytest.fixture
def clerk(user_with):
    return user_with("Vertrieb")


@pytest.fixture
def issue(clerk):
    return lambda draft, today=DAY: issue_offer(offer=draft, by=clerk, today=today)


@pytest.fixture
def unprinted(monkeypatch):
    """Spares the time of printing, in tests that read no letter."""
    for module in (confirmation, offer):
        monkeypatch.setattr(module, "render_pdf", lambda *args: blank_pdf())
