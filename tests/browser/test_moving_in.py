"""From an empty installation to this year's letters, with only this year's index value."""

import re
from datetime import date

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from pricing.models import IndexValue
from quotes.documents.store import read_pdf
from quotes.models import Notice
from tests.browser.test_tariff_editor import click, confirm_clauses, field, group, paste
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import work_off

TODAY = date(2026, 12, 1)
BASE_PRICES = {"Grundpreis": "30,00", "Arbeitspreis": "6,80", "Messpreis": "96,00"}
CLAUSE = """Der Arbeitspreis ändert sich jeweils zum 1. Januar:
AP = AP0 × (0,3 + 0,7 × G/G0)
G = Index für Erdgas bei Abgabe an Wiederverkäufer (2021=100), Stand September des Vorjahres
G0 = 80,0"""
PAST = """Jahr\tArbeitspreis
2020\t6,90
2021\t7,05
2022\t8,40
2023\t14,20
2024\t12,80
2025\t12,10
2026\t12,00"""
LIST = """Kd.-Nr.;Name;Straße;PLZ;Ort;Vertrags-Nr.;Beginn;Leistung;Verbrauch;Abschlag;\
Preis arbeitspreis
00705;Frau Erika Mustermann;Musterweg 1;12345;Musterstadt;W-17;01.03.2019;15;20000;285;
00706;Muster GmbH;Am Werk 7;12345;Musterstadt;W-18;01.06.2021;40;90000;1200;
00707;Herr Max Mustermann;Am Markt 2;12345;Musterstadt;W-19;01.06.2025;10;10000;140;11,00
"""
COUNT_ENTRIES = """
    const isEntry = (event) =>
        event.isTrusted || event.type === "paste" || event.target.matches("select, [type=file]");
    for (const type of ["change", "paste"])
        document.addEventListener(type, (event) => isEntry(event) && noteEntry(), true);
"""


@pytest.fixture
def page(page_as, monkeypatch):
    localdate = timezone.localdate
    monkeypatch.setattr(timezone, "localdate", lambda at=None: localdate(at) if at else TODAY)
    page = page_as("Admin")
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def step(page, name):
    page.goto("/")
    click(page.get_by_role("main"), name)


def set_up_supplier(page):
    click(page, "Anbieter anlegen")
    address = {"street": "Am Werk 1", "postcode": "12345", "city": "Musterstadt"}
    for name, text in {"name": "Musterwerke GmbH", **address}.items():
        page.locator(f"#id_{name}").fill(text)
    page.get_by_label("Nein, ich arbeite allein").check()
    click(page, "Speichern")


def publish_tariff(page):
    click(page, "Tarif anlegen")
    field(page, "Name").fill("Nahwärme")
    field(page, "Gültig ab").fill("01.01.2019")
    click(page, "Weiter zu den Preisen")
    for label, price in BASE_PRICES.items():
        field(group(page, label), "netto").fill(price)
    paste(page.locator("#clause_text"), CLAUSE)
    expect(field(group(page, "Symbol G"), "Basiswert G₀")).to_have_value("80,0")
    click(page, "Speichern und prüfen …")
    confirm_clauses(page)
    click(page, "Veröffentlichen")
    expect(page.get_by_text("Die Version ist veröffentlicht.")).to_be_visible()


def record_the_past(page, assert_accessible):
    step(page, "Bisherige Preise übernehmen")
    page.get_by_text("Ganze Tabelle einfügen oder hochladen").click()
    page.get_by_label("Aus Excel oder Word einfügen").fill(PAST)
    click(page, "In die Felder übernehmen")
    expect(page.get_by_text("7 Stichtage gelesen")).to_be_visible()
    assert_accessible(page)
    click(page, "Speichern und prüfen")
    expect(page.get_by_role("row", name="01.01.2021")).to_contain_text("7,05")
    assert_accessible(page)
    click(page, "Tabelle freigeben")
    expect(page.get_by_text("Diese Preise gelten als mitgeteilt.")).to_be_visible()


def import_the_list(page):
    step(page, "Verträge importieren")
    expect(page.get_by_label("Auch die Kunden")).to_be_checked()
    upload = {"name": "Bestand.csv", "mimeType": "text/csv", "buffer": LIST.encode("cp1252")}
    page.get_by_label("Datei").set_input_files(upload)
    click(page, "Zur Vorschau")
    click(page, "Jetzt importieren")
    expect(page.get_by_text("Die Liste ist importiert")).to_be_visible()


def send_this_years_letters(page):
    page.goto("/")
    page.get_by_role("main").get_by_role("link", name="Nahwärme").first.click()
    click(page, "Fehlende Werte eintragen")
    page.locator("details.needs").get_by_role("textbox").first.fill("160,0")
    click(page, "Werte speichern")
    click(page, "Weiter zur Anpassung")
    click(page, "Neue Preise berechnen")
    click(page, "Preise freigeben")
    expect(page.get_by_text("Freigegeben", exact=True)).to_be_visible()
    page.get_by_role("button", name="3 Mitteilungen erstellen").click()
    expect(page.get_by_text("0 von 3")).to_be_visible()
    work_off()
    expect(page.get_by_text("abgeschlossen")).to_be_visible()


def test_a_supplier_with_seven_years_behind_it_moves_in(page, assert_accessible):
    pages, entries, shipped_values = [page.url], [], IndexValue.objects.count()
    page.on("load", lambda: pages.append(page.url))
    page.expose_function("noteEntry", lambda: entries.append(page.url))
    page.add_init_script(COUNT_ENTRIES)

    set_up_supplier(page)
    publish_tariff(page)
    record_the_past(page, assert_accessible)
    import_the_list(page)
    step(page, "Als mitgeteilt vermerken")  # the VAT changes of those years
    click(page, "Als mitgeteilt vermerken")
    expect(page.get_by_text("Älter als 90 Tage")).to_be_hidden()
    send_this_years_letters(page)

    letters = {n.contract.number: pdf_text(read_pdf(n.document)) for n in Notice.objects.all()}
    # 6,80 × (0,3 + 0,7 × 160/80) = 11,56, after a recorded 12,00
    assert re.search(r"bisher 3\.505,74 €.*neu 3\.401,02 €", letters["W-17"], re.DOTALL)
    assert "10,51" in letters["W-19"]  # 11,56 × 11,00 ÷ 12,10
    assert IndexValue.objects.count() == shipped_values + 1
    assert len(pages) <= 28
    assert len(entries) == 16
