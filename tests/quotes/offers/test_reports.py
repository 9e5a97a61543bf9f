from datetime import date
from decimal import Decimal

import pytest

from quotes.offers.decisions import accept_offer, decline_offer
from quotes.offers.drafts import revise_offer
from quotes.offers.reports.outcomes import report_on
from quotes.offers.reports.sums import OfferSum
from tests.quotes.offers.drafting import CLEANING, DAY, HOUSE, saved, shown

JULY = date(2025, 7, 10)


@pytest.fixture
def offers(issue, clerk, unprinted):
    """June has one won with an option, one declined and one expired; July a revised, open one."""
    with_option = saved(inputs=CLEANING | {"wartung": "ja"}, optional_inputs=("wartung",))
    accept_offer(offer=issue(with_option), on=DAY, options=["wartung"])
    decline_offer(offer=issue(saved()), on=DAY, loss_reason="price", reason="=1+1")
    issue(saved())
    issue(revise_offer(offer=issue(saved("graefelfing", HOUSE)), by=clerk, today=JULY), JULY)


def worth(count, once, yearly="0"):
    return OfferSum(count, Decimal(once), Decimal(yearly))


def test_the_report_counts_each_offer_once_and_a_won_one_with_its_options(offers, client_as):
    saved()
    report = report_on(year=2025, today=JULY)
    june, july = report.by_month
    assert (june.label, june.won_percent, july.label, july.won_percent) == (
        "Juni",
        33,
        "Juli",
        None,
    )
    assert june.sums == (OfferSum(), worth(1, "4302.54", "730.00"), worth(2, "8605.08"))
    assert july.open == report.total.open == worth(1, "12026.37", "2013.14")
    assert sorted(row.lost.count for row in report.by_tariff) == [0, 2]
    assert dict(report.losses) == {
        "zu teuer": worth(1, "4302.54"),
        "ohne Antwort abgelaufen": worth(1, "4302.54"),
    }
    assert report_on(year=2024, today=JULY).by_month == []
    assert "Zu teuer 1 4.302,54 €" in shown(client_as("Lesen").get("/angebote/auswertung/"))


def test_sums_and_export_follow_the_lists_filter(offers, client_as):
    client = client_as("Lesen")
    everything = shown(client.get("/quotes/offer/"))
    assert "4 Angebote: 24.933,99 € einmalig und 2.743,14 € im Jahr, brutto (ohne" in everything
    won = shown(client.get("/quotes/offer/", {"status": "accepted", "jahr": "2025"}))
    assert "1 Angebot: 4.302,54 € einmalig und 730,00 € im Jahr" in won

    _, row = client.get("/quotes/offer/export.csv", {"status": "declined"}).text.splitlines()
    assert row.startswith("S-2025-0002;abgelehnt;K-10001;Erika Mustermann;")
    assert ";4302,54;;01.06.2025;" in row
    assert ";zu teuer;'=1+1;" in row
    assert client.get("/quotes/offer/export.xlsx").content.startswith(b"PK")
    assert client_as().get("/quotes/offer/export.csv").status_code == 403
