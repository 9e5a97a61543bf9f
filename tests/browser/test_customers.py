from playwright.sync_api import expect

from customers.contracts.operations import create_contract
from customers.models import Contract
from tests.customers.builders import create_customer
from tests.examples import load_example

ADDRESS = {"street": "Musterweg 1", "postcode": "12345", "city": "Musterstadt"}


def fill(page, entries):
    for label, text in entries.items():
        page.get_by_label(label, exact=True).fill(text)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_clerk_enters_a_customer_and_a_contract_and_lowers_its_capacity(
    page_as, assert_accessible
):
    version = load_example("musterwaerme")
    create_customer(last_name="Müller", **ADDRESS)
    page = page_as("Vertrieb")
    page.goto("/kunden/neu/")
    fill(page, {"Nachname": "Mueller", "Straße und Hausnummer": "Musterweg 1", "PLZ": "12345"})
    fill(page, {"Ort": "Musterstadt"})
    press(page, "Speichern")
    expect(page.get_by_text("vermutlich schon")).to_be_visible()
    page.get_by_label("Trotzdem").check()
    press(page, "Speichern")
    assert_accessible(page)

    page.get_by_role("link", name="Neuer Vertrag").click()
    page.get_by_label("Tarifversion").select_option(str(version.pk))
    fill(page, {"Beginn": "01.01.2023", "Ende": "31.12.2023", "Anschlussleistung": "15"})
    press(page, "Speichern")
    expect(page.get_by_text("Bitte angeben.")).to_be_visible()
    assert_accessible(page)
    fill(page, {"Wärmeverbrauch im Jahr": "27.000"})
    press(page, "Speichern")
    # 15 × 48,00 + 27.000 × 9,80 ct + 96,00, and 7 % VAT
    expect(page.locator("tr.total").first).to_contain_text("3.704,34")

    page.get_by_role("link", name="Ändern oder Tarif wechseln").click()
    fill(page, {"Änderung gilt ab": "01.07.2023", "Anschlussleistung": "10"})
    press(page, "Speichern")
    expect(page.locator("tr.total").first).to_contain_text("3.447,54")
    expect(page.get_by_text("Anschlussleistung: 15 kW → 10 kW")).to_be_visible()
    assert_accessible(page)


def test_contracts_move_to_another_tariff_in_bulk(page_as):
    old, new = load_example("musterwaerme"), load_example("boeblingen")
    customer = create_customer(last_name="Muster", **ADDRESS)
    inputs = {"leistung_kw": "15", "verbrauch_kwh": "27000"}
    for _ in range(2):
        create_contract(customer=customer, version=old, starts_on=old.starts_on, inputs=inputs)
    page = page_as("Vertrieb")
    page.goto("/customers/contract/")
    page.locator("#action-toggle").check()
    page.locator("select[name=action]").select_option("move")
    page.locator("button[name=index]").click()
    page.get_by_label("Neue Tarifversion").select_option(str(new.pk))
    fill(page, {"Gilt ab": "01.07.2024"})
    press(page, "Prüfen")
    press(page, "Jetzt umstellen")
    expect(page.get_by_text("Umgestellt: 2.")).to_be_visible()
    assert [contract.latest_state.version for contract in Contract.objects.all()] == [new, new]


def test_a_rounds_review_shows_its_effect_on_revenue(page_as, monkeypatch, start_worker):
    monkeypatch.setattr("customers.contracts.revenue.tallies.IN_A_REQUEST", 0)
    start_worker()
    version = load_example("boeblingen")
    customer = create_customer(last_name="Muster", **ADDRESS)
    inputs = {"leistung_kw": "15", "verbrauch_kwh": "20000"}
    for _ in range(2):
        create_contract(
            customer=customer, version=version, starts_on=version.starts_on, inputs=inputs
        )
    page = page_as("Lesen")
    page.goto(version.rounds.last().get_absolute_url())
    # The storage levy rises from 0,29 to 0,50 €/MWh, on 40 MWh.
    expect(page.get_by_role("row", name="2 Verträge am 01.07.2024")).to_contain_text("+8,40")
