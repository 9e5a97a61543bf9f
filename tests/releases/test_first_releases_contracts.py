"""Contracts, offers and notices that release 1.0 stored with wrong amounts, after the upgrade.

That release wrote `1.0-contracts/home.zip` on the tariff `tests/customers/netz.toml`. Never write
it anew.
"""

import json
from pathlib import Path

from tests.releases.installation import upgraded

HOME = Path(__file__).parent / "1.0-contracts" / "home.zip"


def print_figures():
    """Runs in the upgraded installation."""
    from datetime import date

    from customers.contracts.timelines import Timelines
    from customers.models import Contract
    from pricing import catalogue
    from quotes.models import Offer
    from quotes.offers.decisions import accept_offer
    from quotes.offers.drafts import draft_of
    from quotes.offers.supply import statement_for

    day = date(2024, 5, 1)
    accept_offer(offer=Offer.objects.get(status="issued"), on=day)
    figures = {}
    for contract in Contract.objects.all():
        timeline = Timelines().of(contract)
        figures[contract.number] = [timeline.cost_on(day).yearly.net, timeline.instalment_on(day)]
    draft = Offer.objects.get(status="draft")
    statement = statement_for(catalogue.price_book(draft.version), draft_of(draft).terms, on=day)
    figures["draft"] = statement.yearly.totals.net
    print(json.dumps(figures, default=str))


def test_they_cost_what_was_agreed_and_keep_the_instalment_that_was_told(tmp_path):
    run = upgraded(HOME, tmp_path)
    verified = json.loads(run("verify", "--json"))
    assert verified["problems"] == []
    assert "warnings" not in verified  # a wrong instalment alone calls for no second letter
    script = f"from {__name__} import print_figures; print_figures()"
    assert json.loads(run("shell", "-v0", "-c", script)) == {
        "ZWEI-JAHRE": ["2700.00", "221.28"],
        "ERSTER-TAG": ["2700.00", "267.75"],
        "BASISPREIS": ["1080.00", "150.00"],
        "V-10001": ["2480.00", "183.46"],  # 10 % off 2.700, and an option of 50
        "V-10002": ["30000.00", "2975.00"],  # accepted before the upgrade
        "V-10003": ["30000.00", "2975.00"],  # and after it
        "draft": "30000.00",
    }
