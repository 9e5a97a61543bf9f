"""A customer's records, from a property manager and a duplicate to a request for erasure."""

from datetime import date
from io import BytesIO

import pytest
from django.utils import timezone
from PIL import Image
from playwright.sync_api import expect

from customers.models import Customer
from pricing.engine.contracts.duration import Duration
from tests.browser.test_customers import fill, press
from tests.browser.test_price_year import confirm, follow
from tests.customers.netz import load_netz
from tests.quotes.notices.helpers import contract_on, customer


@pytest.fixture
def contract(transactional_db, monkeypatch):
    localdate = timezone.localdate
    monkeypatch.setattr(
        timezone, "localdate", lambda at=None: localdate(at) if at else date(2024, 9, 2)
    )
    yearly = Duration(term_months=24, renewal_months=12, notice_months=3)
    return contract_on(load_netz()[0], duration=yearly)


def keep_records(page, check):
    page.get_by_role("link", name="Bearbeiten").click()
    page.get_by_text("Zweite Person im Vertrag").click()
    fill(page, {"Vorname (zweite Person)": "Max", "Nachname (zweite Person)": "Mustermann"})
    page.get_by_label("Anrede (zweite Person)").select_option("herr")
    check(page)
    press(page, "Speichern")
    follow(page, "Ansprechperson hinzufügen")
    fill(page, {"Firma": "Musterverwaltung GmbH", "Straße und Hausnummer": "Markt 2"})
    fill(page, {"PLZ": "12345", "Ort": "Musterstadt", "Funktion": "Hausverwaltung"})
    page.get_by_label("Erhält die Briefe").check()
    check(page)
    press(page, "Speichern")
    follow(page, "Notiz oder Datei")
    fill(page, {"Notiz": "Zählerstand fotografiert"})
    Image.new("RGB", (4, 4)).save(photo := BytesIO(), "PNG")
    upload = {"name": "Zähler.png", "mimeType": "image/png", "buffer": photo.getvalue()}
    page.get_by_label("Datei", exact=True).set_input_files(upload)
    check(page)
    press(page, "Speichern")
    expect(page.get_by_role("link", name="Zähler.png", exact=True)).to_be_visible()
    expect(page.get_by_text("c/o Musterverwaltung GmbH")).to_be_visible()
    check(page)


def merge_the_duplicate(page, check):
    follow(page, "Vergleichen und zusammenführen")
    follow(page, "Erika Mustermann")
    check(page)
    confirm(page, "Zusammenführen")
    expect(page.get_by_text("K-10002 ist in diesem Kunden aufgegangen.")).to_be_visible()


def cancel_and_think_again(page, check):
    page.goto("/vertraege/fristen/")
    expect(page.get_by_text("Kündigung bis 30.09.2024")).to_be_visible()
    check(page)
    follow(page, "V-10001")
    check(page)
    follow(page, "Kündigen")
    expect(page.locator("#earliest")).to_contain_text("Frühestes Ende: 31.12.2024")
    fill(page, {"Kündigung zugegangen am": "30.09.2023"})
    expect(page.locator("#earliest")).to_contain_text("Frühestes Ende: 31.12.2023")
    fill(page, {"Kündigung zugegangen am": "01.09.2024", "Letzter Tag": "31.10.2024"})
    press(page, "Kündigung eintragen")
    expect(page.get_by_text("Fristgerecht endet der Vertrag erst am 31.12.2024.")).to_be_visible()
    check(page)
    fill(page, {"Letzter Tag": ""})
    press(page, "Kündigung eintragen")
    check(page)
    follow(page, "Vertragsende zurücknehmen")
    press(page, "Zurücknehmen")


def sell_the_house(page, check):
    follow(page, "Eigentümerwechsel")
    fill(page, {"Wer übernimmt den Vertrag?": "Beisp"})
    follow(page, "Berta Beispiel")
    fill(page, {"Erster Tag des neuen Eigentümers": "01.10.2024"})
    check(page)
    press(page, "Wechsel eintragen")
    expect(page.locator("tr.total").first).to_contain_text("3.213,00")
    check(page)


def test_a_customer_is_kept_merged_succeeded_blocked_and_at_last_erased(
    contract, page_as, assert_accessible, monkeypatch
):
    customer(phone="0123 4567")
    customer(first_name="Berta", last_name="Beispiel", street="Allee 3")
    page = page_as("Admin")
    page.goto(contract.customer.get_absolute_url())
    for step in (keep_records, merge_the_duplicate, cancel_and_think_again, sell_the_house):
        step(page, assert_accessible)

    page.goto(contract.customer.get_absolute_url())
    page.get_by_text("Datenschutz und Dubletten").click()
    follow(page, "Daten löschen")
    assert_accessible(page)
    press(page, "Kunden sperren")
    expect(page.get_by_text("Gesperrt seit dem 02.09.2024.")).to_be_visible()
    assert_accessible(page)
    monkeypatch.setattr(timezone, "localdate", lambda at=None: date(2100, 1, 1))
    page.goto("/kunden/loeschfristen/")
    assert_accessible(page)
    follow(page, "Daten löschen: K-10001")
    assert_accessible(page)
    confirm(page, "Endgültig löschen")
    expect(page.get_by_text("Die Daten des Kunden K-10001 sind gelöscht.")).to_be_visible()
    assert Customer.objects.get().name == "Berta Beispiel"
