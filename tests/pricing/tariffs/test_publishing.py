from datetime import date
from decimal import Decimal

import pytest

from pricing.models import Control, IndexSeries, Symbol
from pricing.tariffs.operations import move_start
from pricing.tariffs.publishing import findings_of
from tests.pricing.tariffs.pages import PublishPage

PRICE = {"clause-ap-has_price": "ja", "clause-ap-row": "arbeitspreis", "clause-ap-on": "1.7.2021"}


@pytest.fixture
def page(client_as, draft):
    return PublishPage(client_as("Freigabe"), draft, "1.1.2020")


def test_each_clause_is_read_back_with_real_months(page, draft):
    wage = Symbol.objects.filter(clause__version=draft, clause__code="gp", name="L")
    monthly = IndexSeries.objects.get(code="verbraucherpreisindex")
    wage.update(
        series=monthly, window="mean", window_length=6, window_lag=3, base_period="2018-10..2019-03"
    )
    draft.clauses.filter(code="gp").update(months=[4, 10], is_chained=True)

    said = page.type({}).forms["gp"].said

    assert "Angepasst wird zum 1. April und 1. Oktober, zuerst am 01.04.2020." in said.terms
    assert said.symbols["L"] == [
        "Verbraucherpreisindex.",
        "Zum 01.04.2020 zählt das Mittel von Juli 2019 bis Dezember 2019.",
        "Zum 01.10.2020 zählt das Mittel von Januar 2020 bis Juni 2020.",
        "Basiswert ist zuerst 18,08 (Oktober 2018 bis März 2019), "
        "danach der Wert der letzten Anpassung.",
    ]


@pytest.mark.parametrize("left_out", ["clause-mp-confirmed", "clause-mp-has_price"])
def test_nothing_is_published_before_each_clause_is_confirmed_and_answered_for(page, left_out):
    del page.confirm_all().entries[left_out]

    assert not page.publish()
    assert "Noch offen ist unten die Klausel „Messpreis“" in page.text


def test_a_confirmation_lapses_when_the_clause_reads_otherwise(page):
    page.confirm_all().entries["starts_on"] = "1.8.2020"

    assert not page.publish()
    assert "Die Klausel liest sich jetzt anders" in page.text


def test_a_published_price_that_follows_stays_as_a_control_figure(page, draft):
    page.type(PRICE | {"clause-ap-price": "4,82"})
    assert "Die Klausel ergibt genau diesen Preis" in page.text
    assert not Control.objects.filter(row__component__version=draft).exists()

    assert page.confirm_all().publish()

    control = Control.objects.get(row__component__version=draft)
    assert (control.on, control.net) == (date(2021, 7, 1), Decimal("4.82"))


def test_a_published_price_that_differs_has_to_be_answered_for(page):
    assert not page.type(PRICE | {"clause-ap-price": "4,91"}).confirm_all().publish()
    assert "nennt netto 4,91 ct/kWh, gerechnet sind es 4,82 ct/kWh" in page.text

    assert page.type({"clause-ap-despite_difference": "on"}).publish()


@pytest.mark.parametrize(
    ("on", "message"),
    [("1.7.2022", "Lohn (Herten): 01.07.2022"), ("1.3.2020", "passt erst zum 01.07.2020 an")],
)
def test_a_price_that_cannot_be_held_against_the_clause_says_why(page, on, message):
    assert message in page.type(PRICE | {"clause-ap-on": on, "clause-ap-price": "4,68"}).text


def test_starting_before_approved_rounds_is_warned_of_and_has_to_be_confirmed(page, draft):
    assert "was zum 01.07.2020, 01.07.2021 schon freigegeben ist" in findings_of(draft)[-1].message
    del page.confirm_all().entries["despite_later_rounds"]

    assert not page.publish()
    assert "beginnt vor Anpassungen, die schon freigegeben sind" in page.text

    move_start(version=draft, starts_on=date(2021, 7, 1))
    assert not any("freigegeben" in finding.message for finding in findings_of(draft))
