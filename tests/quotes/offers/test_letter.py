from datetime import date
from decimal import Decimal

import pytest

from quotes.documents.store import read_pdf
from quotes.offers.comparison import OldHeating
from tests.customers.builders import create_customer
from tests.quotes.documents.pdfs import pdf_pages, pdf_text
from tests.quotes.offers.drafting import CLEANING, HOUSE, extra, saved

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
