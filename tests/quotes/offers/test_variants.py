import re
from datetime import date
from decimal import Decimal
from html import unescape

import pytest

from pricing.engine.contracts.duration import Duration
from pricing.engine.errors import Refusal
from pricing.engine.tariff import Billing
from pricing.models import Tariff
from quotes.documents.store import read_pdf
from quotes.models import Offer
from quotes.offers.decisions import accept_offer
from quotes.offers.drafts import draft_of
from quotes.offers.editor.form_data import data_of
from tests.customers.netz import gross, load_netz
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import CLEANING, DAY, HOUSE, extra, saved, shown, variant

SERVICE = {"module": "240", "wartung": "ja"}


def two_variants(**second):
    other = variant(**{"inputs": SERVICE, "name": "Nur Wartung"} | second)
    return saved(head={"variant_name": "Nur Reinigung", "alternatives": (other,)})


def parked(response):
    found = re.findall(r'name="(parked-\d)" value="([^"]*)"', response.text)
    return {name: unescape(value) for name, value in found}


def test_the_variant_taken_becomes_the_contract_with_its_options(issue, clerk):
    load_netz()
    Tariff.objects.update(term_months=120)
    on, reading = date(2024, 3, 1), extra("option", "Ablesung", "5.00", billing=Billing.MONTHLY)
    discount = extra("discount", "Menge", "10", unit="%", billing=Billing.YEARLY)
    large = variant("netz", {"mwh": "30"}, name="Groß", extras=(reading, discount))
    offer = issue(saved("netz", {"mwh": "20"}, on=on, head={"alternatives": (large,)}), on)
    text = pdf_text(read_pdf(offer.document))
    assert "Menge 20 MWh 30 MWh Im Jahr, brutto 3.213,00 € 4.337,55 €" in text
    assert "B3 Ablesung 1 × 12 Monate 5,00 €/Monat 60,00 €" in text
    assert "Variante A Variante B: Groß dazu: Ablesung Ort, Datum" in text
    assert text.count("So ändern sich die Preise") == 1
    assert offer.yearly_gross.amount == Decimal("3213.00")

    with pytest.raises(Refusal, match="welche Variante"):
        accept_offer(offer=offer, on=on)
    with pytest.raises(Refusal, match="steht nicht im Angebot"):
        accept_offer(offer=offer, on=on, variant=0, options=["+0"])
    Tariff.objects.update(term_months=24)
    won = accept_offer(offer=offer, on=on, variant=1, options=["+0"], by=clerk)
    assert gross(won.contract, "2024-03-01") == [str(won.yearly_gross.amount)] == ["4408.95"]
    assert won.contract.duration == Duration(term_months=120)
    confirmed = pdf_text(read_pdf(won.confirmation))
    for said in ["Variante B: Groß", "„Ablesung“", "4.408,95 €", "367,41 €", "V-10001", "10 Jahre"]:
        assert said in confirmed


def test_the_offer_counts_under_the_tariff_that_was_taken(issue, unprinted):
    other = variant("schmalegg", {"heizlast_kw": "7", "verbrauch_kwh": "11000"})
    offer = issue(saved("graefelfing", HOUSE, head={"alternatives": (other,)}))
    won = accept_offer(offer=offer, on=DAY, variant=1)
    assert (offer.tariff.code, won.tariff.code) == ("graefelfing", "schmalegg")
    assert won.contract.latest_state.version.tariff.code == "schmalegg"


def test_an_unfinished_variant_is_named(issue):
    with pytest.raises(Refusal, match="Variante B: Es fehlt noch der Preis für „Anfahrt“"):
        issue(two_variants(inputs=CLEANING | {"entfernung_km": "51"}))


def test_variants_stay_with_one_supplier(db):
    with pytest.raises(Refusal, match="desselben Anbieters"):
        two_variants(code="graefelfing", inputs=HOUSE)


def test_a_draft_with_variants_is_saved_the_same_from_either_tab(client_as):
    client, offer = client_as("Vertrieb"), two_variants(extras=(extra("free", "A & B=", "9.00"),))
    url = f"/angebote/{offer.pk}/bearbeiten/"
    saves = []
    for tab in "01":
        client.post(url, data_of(Offer.objects.get()) | {"variant_wish": tab})
        saves.append(draft_of(Offer.objects.get()))
    assert (Offer.objects.get().save_count, saves[0]) == (3, saves[1])
    assert saves[1].alternatives[0].terms.extras[0].label == "A & B="


def test_the_page_adds_shows_and_removes_variants(client_as):
    client, offer = client_as("Vertrieb"), saved()
    url, page = f"/angebote/{offer.pk}/bearbeiten/", data_of(offer)

    def typed(data):
        return client.post(url, data, headers={"HX-Request": "true"})

    added = typed(page | {"variant_wish": "add"})
    on_b = (
        page | parked(added) | {"shown_variant": "1", "in-module": "100", "in-entfernung_km": "20"}
    )
    tabs = shown(typed(on_b))
    assert re.search(r"Variante A .*? einmalig 4\.302,54 € Variante B .*? einmalig 2\.037,40", tabs)
    assert 'value="240"' in typed(on_b | {"variant_wish": "0"}).text
    removed = typed(on_b | {"variant_wish": "remove"})
    assert (parked(removed), "4.302,54" in removed.text) == ({}, True)


def test_issuing_turns_to_the_variant_that_is_in_the_way(client_as):
    offer = two_variants(inputs={"wartung": "ja"})
    url = f"/angebote/{offer.pk}/bearbeiten/"
    page = shown(client_as("Vertrieb").post(url, data_of(offer) | {"issue": ""}))
    assert "Berechnung, Variante B" in page
    assert "Bitte angeben." in page


def test_accepting_first_asks_for_the_variant(client_as, issue, unprinted):
    client, offer = client_as("Vertrieb"), issue(two_variants())
    url, answer = f"/angebote/{offer.pk}/annehmen/", {"on": "2.6.25", "starts_on": "1.7.25"}
    assert "Welche Variante nimmt" in client.post(url, answer).text
    page = shown(client.post(f"{url}?variante=1", answer, follow=True))
    assert "Auftrag Variante B: Nur Wartung 730,00 € im Jahr" in page
