import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from pricing.engine.errors import Refusal
from pricing.models import Input
from quotes.documents.store import read_pdf
from quotes.offers.comparison import OldHeating
from quotes.offers.editor.form_data import data_of
from tests.customers.builders import create_customer
from tests.customers.netz import load_netz
from tests.pricing.engine.test_cost_comparison import GAS
from tests.quotes.documents.pdfs import pdf_pages, pdf_text
from tests.quotes.offers.drafting import CLEANING, HOUSE, extra, saved, shown

SHEETS = {
    "solar": (CLEANING, date(2025, 6, 1), ["Gesamt einmalig, brutto 4.302,54 €", "3.615,58 €"]),
    "herten": (
        {"preisblatt": "1", "leistung_kw": "15", "zaehler_qn": "1,5", "verbrauch_kwh": "27000"},
        date(2021, 7, 1),
        ["Summe netto 1.927,63 €", "Gesamt im Jahr, brutto 2.293,88 €", "191,16 €"],
    ),
    "graefelfing": (
        HOUSE | {"gebaeude": "sonstige", "inbetriebsetzung": "nein"},
        date(2011, 1, 1),
        ["9.012,38 €", "Baukostenzuschuss", "2.775,99 €", "11.788,37 €", "6,245 ct/kWh"],
    ),
    "boeblingen": (
        {"leistung_kw": "35", "verbrauch_kwh": "63000", "anschluss": "ja", "leitung_m": "14"},
        date(2024, 1, 1),
        ["19 % USt. 4.807,00 €", "30.107,00 €", "7 % USt. 547,95 €", "8.375,85 €"],
    ),
    "schmalegg": (
        {"heizlast_kw": "7", "verbrauch_kwh": "11000"},
        date(2022, 1, 1),
        ["Arbeitspreis 5,71 ct/kWh", "bei Vertragsbeginn als Basis"],
    ),
}


@pytest.mark.parametrize("code", SHEETS)
def test_each_sheet_prints_its_figures(issue, code):
    inputs, on, expected = SHEETS[code]
    text = pdf_text(read_pdf(issue(saved(code, inputs, on=on)).document))
    assert [figure for figure in expected if figure not in text] == []
    assert "Das Angebot gilt bis zum 01.07.2025" in text
    assert "Unterschrift" in text
    assert ("So ändern sich die Preise" in text) == (code != "solar")
    assert "ENTWURF" not in text


def test_the_comparison_and_the_clause_are_printed(issue):
    oil = OldHeating(
        fuel_code="oil",
        use=Decimal(2500),
        efficiency_percent=Decimal(92),
        fuel_price=Decimal("0.7699"),
    )
    works = extra("estimate", "Rückbau", "5000.00")
    offer = issue(saved("graefelfing", HOUSE, extras=(works,), old_heating=oil))
    text = pdf_text(read_pdf(offer.document))
    for figure in ["23 MWh", "17.026,37 €", "2.013,14 €", "2.615 l", "49,80 €/MWh"]:
        assert figure in text


def test_sixty_lines_and_foreign_names_print_as_they_were_typed(issue):
    customer = create_customer(
        first_name="Çağrı",
        last_name="Żółć-Şimşek <b>",
        street="Łąkowa 1",
        postcode="12345",
        city="Musterstadt",
    )
    lines = tuple(extra("free", f"Teil {n} <i>&amp;", "10.00") for n in range(60))
    head = {"intro": "{{ letterhead.iban }} <img src=x>"}
    pages = pdf_pages(read_pdf(issue(saved(customer=customer, extras=lines, head=head)).document))
    assert "Çağrı Żółć-Şimşek <b>" in pages[0]
    assert "{{ letterhead.iban }} <img src=x>" in pages[0]
    assert "Betrag brutto" in pages[1]
    assert "Teil 59 <i>&amp;" in " ".join(pages)
    assert "4.902,54 €" in " ".join(pages)


def test_the_bases_are_printed_as_the_numbers_that_the_contract_will_use(issue):
    load_netz(from_start=True)
    offer = issue(saved("netz", {"mwh": "20"}, on=date(2024, 3, 1)))
    text = pdf_text(read_pdf(offer.document))
    assert re.search(r"mit den Basiswerten: P = 135,00 × \(0,3 \+ 0,7 × I ?/ ?150 ?\)", text)
    assert "150 Stand 01.03.2024" in text


def test_the_landlord_gets_the_cost_comparison_with_its_working(issue, client_as):
    load_netz()
    Input.objects.update(role="consumption")
    on, gas = date(2024, 3, 1), replace(GAS, last_period_ends_on=date(2023, 12, 31))
    offer = saved("netz", {"mwh": "140"}, on=on, own_supply=gas)
    page = client_as("Vertrieb").post(
        f"/angebote/{offer.pk}/bearbeiten/", data_of(offer), follow=True
    )
    offer.refresh_from_db()
    # 152 MWh at the 121,00 € of 2023, though the offer has 140 MWh at 135,00 €.
    for text in (shown(page), pdf_text(read_pdf(issue(offer).document))):
        for step in ["22.300,00 €", "152 MWh × 121,00 €/MWh", "21.886,48 €", "413,52 € weniger"]:
            assert step in text

    too_early = replace(gas, last_period_ends_on=date(2021, 12, 31))
    with pytest.raises(Refusal, match="Vermieter: Es fehlen Indexwerte:\nProbeindex: 2021"):
        issue(saved("netz", {"mwh": "140"}, on=on, own_supply=too_early))
