"""A service firm raises its prices, looks the letters over, and hands the file to billing."""

from datetime import date

from playwright.sync_api import expect

from pricing.models import Supplier
from tests.customers.test_rises import TARIFF, contract_on
from tests.quotes.notices.helpers import notify
from tests.replay import published_tariff


def test_from_a_percentage_to_the_file_for_billing(page_as, assert_accessible):
    contract = contract_on(published_tariff(TARIFF).versions.get())
    Supplier.objects.update(needs_second_approver=False)
    page = page_as("Preispflege", "Freigabe")
    page.on("dialog", lambda dialog: dialog.accept())

    page.goto("/vertraege/preise/aufbau/")
    page.get_by_label("Name").fill("Kasse")
    page.get_by_label("je Vertrag").check()
    page.locator("[name=spalte-4-price]").select_option("pflege")
    page.locator("[name=spalte-4-heading]").fill("PFLEGE")
    assert_accessible(page)
    page.get_by_role("button", name="Speichern", exact=True).click()

    page.get_by_role("link", name="Preiserhöhungen").click()
    page.get_by_role("link", name="Preise erhöhen").click()
    page.get_by_label("Erhöhung").fill("5")
    page.get_by_label("Gilt ab").fill("1.1.2026")
    expect(page.locator("#preview")).to_contain_text("277,20")
    page.get_by_label("Grund").fill("Die Löhne sind gestiegen.")
    assert_accessible(page)
    page.get_by_role("button", name="Zur Freigabe").click()
    page.get_by_role("button", name="Preise freigeben").click()

    page.get_by_role("link", name="Größte Änderungen").click()
    page.get_by_label("Eigener Betrag").fill("28")
    page.get_by_role("button", name="Beträge speichern").click()
    expect(page.get_by_role("link", name="Von Hand festgelegt (1)")).to_be_visible()
    assert_accessible(page)
    notify(date(2026, 1, 1), tariff="wartung")

    page.get_by_role("link", name="Preiserhöhungen").click()
    page.get_by_role("link", name="Wartung zum 01.01.2026").click()
    with page.expect_download() as download:
        page.get_by_label("Format").select_option("csv")
        page.get_by_role("button", name="Datei herunterladen").click()
    assert download.value.path().read_text("utf-8-sig").splitlines() == [
        "Vertragsnummer;gültig ab;Abschlag;PFLEGE;Hinweis",
        f"{contract};01.01.2026;28,00;277,20;",
    ]
