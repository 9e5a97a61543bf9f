"""What sheet, determination, export and notice say about a tariff that uses the whole language."""

from datetime import date

import pytest
from django.urls import reverse

from pricing import catalogue
from quotes.notices.occasions import Occasion
from quotes.sheets.export import price_rows
from quotes.sheets.printouts import Edition, print_determination, print_price_sheet
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import contract_on, letter_to
from tests.wide_tariff import import_wide_tariff

pytestmark = pytest.mark.django_db


@pytest.fixture
def version():
    return import_wide_tariff()


def lacking(pdf, *phrases):
    text = pdf_text(pdf)
    return [phrase for phrase in phrases if phrase not in text] and (text, phrases)


def test_the_sheet_says_all_that_decides_the_price(version):
    assert not lacking(
        print_price_sheet(Edition.of_version(version, on=date(2022, 6, 1))).pdf,
        "19 % USt. bis 30.09.2022 brutto 7 % USt. ab 01.10.2022 bis 31.12.2022",
        "bis 10 kW €/Jahr pauschal 480,00 571,20 47,60 im Monat 513,60 42,80 im Monat",
        "Angefangene kW zählen voll.",
        "bereitstellungspau- schale ct/Tag",
        "Das Jahr zählt 365 Tage.",
        "Berechnet werden mindestens 4.000 kWh.",
        "Arbeitspreis gesamt €/MWh 92,50 110,08 11,008 ct/kWh",
        "zusammen werden im Jahr höchstens 0,20 € netto je kWh",
        "Nur, wenn „Station gemietet“ zutrifft und „Anschlussleistung“ höchstens 50 kW beträgt.",
        "mit K = 0,5 + 0,5 ×",
        "Gezählt seit dem 01.01.2022",
    )


def test_the_determination_shows_daily_means_and_sub_formulas(version):
    assert not lacking(
        print_determination(Edition.of_version(version, on=date(2023, 1, 1))).pdf,
        "Oktober 2022 (2 Tage) 102,0 November 2022 (1 Tag) 60,0 Summe 162,0",
        "K: 0,5 + 0,5 × 54,0 / 40,0 = 1,175",
        "Übergabestation 15,00 16,50 15,30 15,00 15,30 16,83",
    )


def test_the_export_names_lump_sums_and_caps(version):
    heading, *rows = price_rows(catalogue.price_book(version).level(date(2022, 6, 1)))
    by_key = {row[2]: dict(zip(heading, row, strict=True)) for row in rows}
    assert (by_key["grund.1"]["Einheit"], by_key["grund.1"]["Hinweis"]) == ("€/Jahr", "pauschal")
    assert "höchstens 0,20" in by_key["kappung"]["Hinweis"]


def test_a_notice_explains_a_cap_that_begins_to_bite(version):
    contract = contract_on(version, inputs={"kw": "10", "kwh": "5000", "station": "ja"})
    occasion = Occasion.of_round(version.rounds.get(effective_on=date(2023, 1, 1)))
    assert not lacking(
        letter_to(contract, occasion),
        "Höchstpreis: Diese Regel greift nun.",
        "-18,59",
        "pauschal, Preis in €/Jahr",
        "5 MWh × Preis in €/MWh",
        "365 Tage ÷ 100",
        "Maßgeblich ist die vereinbarte feste Änderung",
    )


def test_the_round_warns_of_daily_values_that_stop_early(version, client_as):
    page = client_as("Admin").get(reverse("rounds:guide", args=[version.pk, date(2025, 1, 1)])).text
    assert "enden am 04.11.2024" in page
    assert "Oktober 2024 bis November 2024" in page
