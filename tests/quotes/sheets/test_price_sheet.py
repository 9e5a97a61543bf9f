from datetime import date
from io import StringIO

import pytest
from django.core.management import call_command

from pricing.engine.errors import Refusal
from pricing.tariffs.files.exporting import version_data
from pricing.tariffs.files.records import create_version
from pricing.tariffs.publishing import publish_version
from quotes.sheets.printouts import Edition, print_price_sheet
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text

pytestmark = pytest.mark.django_db


def sheet_of(code, on):
    return pdf_text(print_price_sheet(Edition.of_version(load_example(code), on=on)).pdf)


def test_solar_lists_factors_monthly_rates_and_what_is_on_request():
    text = sheet_of("solar", date(2025, 6, 1))
    assert "Reinigung der Module €/Modul 10,92 13,00" in text
    assert "über 200 bis 500 Module × 0,90" in text
    assert "1 + 0,05 × (Etage − 1)" in text
    assert "über 100 bis 200 Module €/Jahr 416,81 496,00 41,33" in text
    assert "über 10.000 Module auf Anfrage" in text


@pytest.mark.parametrize("on", [date(2024, 1, 1), date(2024, 5, 1)])
def test_a_change_of_vat_during_the_term_gives_two_gross_columns(on):
    text = sheet_of("boeblingen", on)
    assert "gültig 01.01.2024 bis 30.06.2024" in text
    assert "7 % USt. bis 31.03.2024 brutto 19 % USt. ab 01.04.2024" in text
    assert "€/Jahr 250,00 267,50 297,50" in text
    assert "118,56 11,856 ct/kWh 131,85 13,185 ct/kWh" in text


def test_fees_may_be_free_at_cost_or_outside_vat():
    text = sheet_of("boeblingen", date(2024, 7, 1))
    assert "Erste Mahnung kostenfrei" in text
    assert "nach Aufwand" in text
    assert "1,50 1,50 ohne USt." in text


def test_a_levy_leaves_the_sheet_with_its_clause_when_it_ends():
    assert "GSUP" in sheet_of("boeblingen", date(2025, 3, 31))
    assert "GSUP" not in sheet_of("boeblingen", date(2025, 4, 1))


def test_clauses_come_with_base_prices_legend_and_sources():
    text = sheet_of("herten", date(2021, 7, 1))
    assert "Arbeitspreis ct/kWh 4,82 5,74" in text
    assert "Basispreis: 4,68 ct/kWh netto." in text
    assert "Angepasst wird zum 1. Juli." in text
    assert text.count("Wärmemarktindex · Marktelement") == 1
    assert "Quelle: hertenwärme" in text


def test_a_base_value_taken_from_the_start_is_printed_as_a_figure():
    assert "110,29 November 2021 bis" in sheet_of("musterwaerme", date(2026, 1, 1))


def test_the_command_writes_the_sheet_and_warns_of_an_overdue_round(tmp_path):
    load_example("herten")
    warnings = StringIO()
    call_command("sheet", "herten", date="01.06.2025", out=tmp_path / "a.pdf", stderr=warnings)

    text = pdf_text((tmp_path / "a.pdf").read_bytes())
    assert "gültig ab 01.07.2021 · Stand 01.06.2025" in text
    assert "7 % USt." not in text
    assert "01.07.2022" in warnings.getvalue()


@pytest.mark.parametrize(
    ("day", "out", "cause"),
    [("2019-06-30", "a.pdf", "gilt erst ab"), ("2021-07-01", "no/a.pdf", "nicht schreiben")],
)
def test_the_command_names_what_is_wrong(tmp_path, day, out, cause):
    load_example("herten")
    with pytest.raises(Refusal, match=cause):
        call_command("sheet", "herten", date=day, out=tmp_path / out)


def test_a_sheet_holds_until_the_next_version_starts():
    first = load_example("solar")
    later = create_version(first.tariff, version_data(first) | {"starts_on": date(2025, 9, 1)})
    publish_version(version=later, by=None)
    sheet = Edition.of_tariff(first.tariff, on=date(2025, 6, 1)).price_sheet()
    assert sheet.term.last == date(2025, 8, 31)
