"""One customer from an offer through two rounds and a move, with the same amounts everywhere."""

from datetime import date

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from pricing.rounds.operations import approve_round, calculate_round
from tests.browser.test_offers import downloaded_text, field, press, settle
from tests.browser.test_price_year import follow, pdf_behind
from tests.customers.netz import load_netz
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import work_off
from tests.quotes.offers.drafting import erika

# 500 MWh at the general price and 100 MWh at 90,00 € on request, less 10 %, with 19 % VAT.
OFFERED, FIRST_YEAR, SECOND_YEAR, MOVED = "63.189,00", "76.458,69", "85.305,15", "87.982,65"


@pytest.fixture
def versions(transactional_db, monkeypatch):
    localdate = timezone.localdate
    monkeypatch.setattr(
        timezone, "localdate", lambda at=None: localdate(at) if at else date(2022, 3, 1)
    )
    erika()
    return load_netz(rounds=False)


def offer_and_accept(page):
    page.goto("/angebote/neu/")
    field(page, "Kunde").fill("Erika")
    page.get_by_role("option", name="Erika Mustermann").click()
    field(page, "Menge").fill("600")
    field(page, "Preis je Einheit").fill("90")
    expect(page.get_by_text("100 MWh × 90,00 €/MWh = 9.000,00 € netto im Jahr")).to_be_visible()
    page.get_by_text("Weitere Positionen").click()
    press(page, "+ Nachlass")
    field(page, "Grund").fill("Großkunde")
    field(page, "Höhe").fill("10")
    field(page, "Gilt für").select_option("yearly")
    settle(page)
    expect(page.locator("#sums")).to_contain_text(OFFERED)
    press(page, "Ausstellen")
    assert f"{OFFERED} €" in downloaded_text(page)
    follow(page, "Angenommen")
    press(page, "Annahme eintragen")
    follow(page, "V-10001")


def notice_for(page, contract_url):
    """Issues the notice of the latest change that lacks one, and returns its text."""
    page.goto(contract_url)
    follow(page, "Noch nicht mitgeteilt")
    press(page, "Mitteilung erstellen")
    expect(page.get_by_text("0 von 1")).to_be_visible()
    work_off()
    expect(page.get_by_text("abgeschlossen")).to_be_visible()
    page.goto(contract_url)
    pdf = pdf_behind(page, page.get_by_role("link", name="(PDF)").first)
    return pdf_text(pdf)


def test_offer_contract_notices_and_export_agree(versions, page_as, user_with, assert_accessible):
    page = page_as("Vertrieb", "Preispflege")
    offer_and_accept(page)
    contract_url = page.url
    expect(page.get_by_role("row", name="Jahreskosten brutto").first).to_contain_text(OFFERED)

    for year, old, new, instalment in [
        (2023, OFFERED, FIRST_YEAR, "6.371,56 € bisher 5.265,75 €"),
        (2024, FIRST_YEAR, SECOND_YEAR, "7.108,77 € bisher 6.371,56 €"),
    ]:
        draft = calculate_round(version=versions[0], on=date(year, 1, 1), by=None)
        approve_round(price_round=draft, by=user_with("Freigabe"))
        text = notice_for(page, contract_url)
        for words in [f"bisher {old} €", f"neu {new} €", instalment, "Nachlass: Großkunde (10 %)"]:
            assert words in text
        expect(page.locator("#preisverlauf")).to_contain_text(f"{old} € → {new} €")
    page.goto(draft.get_absolute_url())
    expect(page.get_by_role("row", name="1 Vertrag am")).to_contain_text("71.685,00")

    page.goto(contract_url)
    page.get_by_role("link", name="Ändern oder Tarif wechseln").click()
    field(page, "Änderung gilt ab").fill("01.07.2025")
    field(page, "Tarifversion").select_option(str(versions[1].pk))
    expect(page.get_by_text("werden in die neue Version übernommen")).to_be_visible()
    press(page, "Speichern")
    expect(page.locator("#comparison")).to_contain_text(f"{SECOND_YEAR} €{MOVED} €")
    assert_accessible(page)
    press(page, "Tarif wechseln")
    text = notice_for(page, contract_url)
    assert all(
        words in text for words in [f"bisher {SECOND_YEAR} €", f"neu {MOVED} €", "Tarifwechsel"]
    )
    assert "Vereinbarung" not in text  # the price on request was carried over, not agreed anew
    page.locator("#preisverlauf").get_by_text("01.01.2024", exact=True).click()
    expect(page.get_by_text("= 121,50 €/MWh")).to_be_visible()
    assert_accessible(page)

    page.goto("/customers/contract/")
    page.get_by_role("link", name="Preise für die Abrechnung").click()
    field(page, "Preise am").fill("01.07.2025")
    field(page, "Format").select_option("CSV")
    with page.expect_download() as started:
        page.get_by_role("button", name="Herunterladen").click()
    rows = [line.split(";") for line in started.value.path().read_text("utf-8-sig").splitlines()]
    net, amount = rows[0].index("netto"), rows[0].index("Jahresbetrag")
    assert [(row[net], row[amount]) for row in rows[1:]] == [
        ("140,00", "70000,00"),
        ("121,50", "12150,00"),
        ("-10", "-8215,00"),
    ]
