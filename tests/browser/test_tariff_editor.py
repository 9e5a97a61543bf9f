import re

import pytest
from playwright.sync_api import expect

from pricing.models import Clause, Component, IndexSeries, Supplier
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.operations import copy_version
from tests.examples import TODAY, load_example


@pytest.fixture
def page(page_as):
    page = page_as("Preispflege", "Freigabe")
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def field(scope, label):
    return scope.get_by_label(label, exact=True).filter(visible=True)


def click(scope, name):
    button = scope.get_by_role("button", name=name, exact=True)
    button.or_(scope.get_by_role("link", name=name, exact=True)).first.click()


def paste(target, text):
    target.evaluate(
        """(target, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            target.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        text,
    )


def save(page):
    click(page, "Speichern")
    page.wait_for_url(re.compile(r"/tarife/versionen/\d+/(#.*)?$"))


def start_tariff(page, name, starts_on):
    address = {"street": "Weg 1", "postcode": "12345", "city": "Musterau"}
    Supplier.objects.create(name="Musterwerke", needs_second_approver=False, **address)
    page.goto("/pricing/tariff/add/")
    field(page, "Name").fill(name)
    field(page, "Gültig ab").fill(starts_on)
    click(page, "Anlegen")


def start_price(page, label, unit):
    click(page, "Preis hinzufügen")
    field(page, "Bezeichnung").first.fill(label)
    field(page, "Einheit").fill(unit)


def card(page, symbol):
    return page.get_by_role("region", name=f"Symbol {symbol}", exact=True)


def tie_to_new_series(page, symbol, name, frequency):
    click(card(page, symbol), "Neue Reihe")
    dialog = page.get_by_role("dialog")
    field(dialog, "Name").fill(name)
    field(dialog, "Turnus").select_option(label=frequency)
    click(dialog, "Reihe anlegen")
    expect(dialog).to_be_hidden()


def publish(page):
    click(page, "Veröffentlichen …")
    click(page, "Veröffentlichen")
    expect(page.get_by_text("Die Version ist veröffentlicht.")).to_be_visible()


def play_next_round(page, on, values):
    """From the version's page through the index values and the approval, and back."""
    click(page, f"zum {on}")
    click(page, "Fehlende Werte eintragen")
    for series, value in values.items():
        page.locator("details.needs", has_text=series).get_by_role("textbox").first.fill(value)
    click(page, "Werte speichern")
    page.get_by_role("link", name="Weiter zur Anpassung").or_(
        page.get_by_role("button", name="Neue Preise berechnen")
    ).click()
    click(page, "Neue Preise berechnen")
    click(page, "Preise freigeben")
    expect(page.get_by_text("Freigegeben", exact=True)).to_be_visible()
    click(page, "Zum Tarif")


def test_herten_is_entered_from_nothing_and_gives_its_published_price(page, assert_accessible):
    start_tariff(page, "Herten", "01.07.2019")

    click(page, "Eingabe hinzufügen")
    field(page, "Bezeichnung").first.fill("Preisblatt")
    field(page, "Auswahl").check()
    paste(field(page, "Bezeichnung").nth(1), "hertenwärme 1\nhertenwärme 2\nhertenwärme 3\n")
    assert_accessible(page)
    click(page, "Speichern und weitere anlegen")
    expect(page.get_by_text("„Preisblatt“ ist gespeichert.")).to_be_visible()
    field(page, "Bezeichnung").fill("Durchfluss")
    field(page, "Einheit").fill("m³/h")
    field(page, "Name oder Baustein einfügen").select_option(label="Preisblatt ist hertenwärme 3")
    click(page, "Speichern und weitere anlegen")
    expect(page.get_by_text("„Durchfluss“ ist gespeichert.")).to_be_visible()
    field(page, "Bezeichnung").fill("Zähler Qn")
    field(page, "Einheit").fill("m³/h")
    field(page, "Beispielwert").fill("2,5")
    save(page)

    start_price(page, "Grundpreis", "€/kW/Jahr")
    page.get_by_role("radio", name="Nach Auswahl").check()
    paste(field(page, "Preis").first, "hertenwärme 1\t34,29\t40,81\nhertenwärme 2\t44,96\t53,50")
    expect(field(page, "Preis").nth(1)).to_have_value("44,96")
    field(page, "Nur, wenn").fill('nicht preisblatt = "hertenwaerme_3"')
    expect(page.locator("#preview")).to_contain_text("514,35")  # 15 kW, before it is saved
    assert not Component.objects.exists()
    save(page)
    start_price(page, "Grundpreis hertenwärme 3", "€/m³/h/Jahr")
    field(page, "Menge").fill("durchfluss")
    field(page, "Preis").fill("2.193,17")
    field(page, "Nur, wenn").fill('preisblatt = "hertenwaerme_3"')
    save(page)
    start_price(page, "Arbeitspreis", "ct/kWh")
    field(page, "Preis").fill("4,68")
    click(page, "Kontrollwert hinzufügen")
    field(page, "Brutto").fill("5,57")
    save(page)
    start_price(page, "Messpreis", "€/Jahr")
    page.get_by_role("radio", name="Staffel").check()
    field(page, "Zeile wählen nach").fill("zaehler_qn")
    paste(
        field(page, "bis einschließlich").first,
        "Nennleistung\tBasispreis\r\nQn bis 0,75 m³/h\t79,59 €/Jahr\r\n"
        "Qn bis 2,50 m³/h\t95,51 €/Jahr\r\nQn bis 10,00 m³/h\t119,39 €/Jahr\r\n"
        "Qn über 10,00 m³/h\t218,87 €/Jahr\r\n",
    )
    expect(page.locator("#preview")).to_contain_text("260,46")
    assert_accessible(page)
    save(page)

    click(page, "Klausel hinzufügen")
    field(page, "Formel").fill("Grundpreis (GP) = GP0 * (0,35 + 0,30 * I/I0 + 0,35 * L/L0")
    expect(page.locator("mark")).to_have_text("(")
    field(page, "Formel").fill("Grundpreis (GP) = GP0 * (0,35 + 0,30 * I/I0 + 0,35 * L/L0)")
    for label in ("Grundpreis", "Grundpreis hertenwärme 3", "Messpreis", "Jul"):
        field(page, label).check()
    for symbol, name, base in [("I", "Investitionsgüter Herten", "103,1"), ("L", "Lohn", "18,08")]:
        field(card(page, symbol), f"Basiswert {symbol}₀").fill(base)
        tie_to_new_series(page, symbol, name, "gültig ab einem Datum")
        field(card(page, symbol), "Zeitfenster").select_option(label="ein eigener Wert je Stichtag")
    expect(card(page, "L")).to_contain_text("Für den 01.07.2020")
    assert_accessible(page)
    save(page)
    click(page, "Klausel hinzufügen")
    field(page, "Formel").fill("AP = AP0 * (0,25 + 0,30 * L/L0 + 0,15 * I/I0 + 0,30 WM/WM0)")
    for label in ("Arbeitspreis", "Jul"):
        field(page, label).check()
    expect(field(card(page, "L"), "Basiswert L₀")).to_have_value("18,08")  # as in the other clause
    tie_to_new_series(page, "WM", "Wärmemarkt", "gültig ab einem Datum")
    field(card(page, "WM"), "Zeitfenster").select_option(label="ein eigener Wert je Stichtag")
    field(card(page, "WM"), "Art").select_option(label="Marktelement")
    field(card(page, "WM"), "Basiswert WM₀").fill("92,3")
    save(page)
    assert_accessible(page)

    publish(page)
    for on, values in [
        ("01.07.2020", ["104,6", "18,62", "96,4"]),
        ("01.07.2021", ["105,7", "19,08", "95,3"]),
    ]:
        series = ["Investitionsgüter Herten", "Lohn", "Wärmemarkt"]
        play_next_round(page, on, dict(zip(series, values, strict=True)))
    field(page, "Preisstand").fill("01.07.2021")
    click(page, "Zeigen")
    expect(page.get_by_role("heading", name="Proberechnung zum 01.07.2021")).to_be_visible()
    row = page.locator("#component-grundpreis").get_by_role("row", name="hertenwärme 1")
    expect(row.locator(".figure")).to_have_text(["35,21", "41,90"])
    for code, price in [("grundpreis-hertenwaerme-3", "2.252,22"), ("arbeitspreis", "4,82")]:
        expect(page.locator(f"#component-{code} .stated")).to_have_text(price)
    field(page, "Anschlussleistung").fill("1")
    expect(page.locator("#trial-result summary").first).to_contain_text("35,21\xa0€")


def test_a_chained_quarterly_clause_is_entered_as_its_contract_prints_it(page):
    start_tariff(page, "Nahwärme Musterau", "01.01.2025")
    start_price(page, "Arbeitspreis", "€/MWh")
    field(page, "Preis").fill("100,00")
    save(page)

    click(page, "Klausel hinzufügen")
    field(page, "Formel").press_sequentially(
        "AP_neu = AP_alt × (0,4 + 0,6 × G_neu / G_alt)", delay=30
    )
    click(page, "So übernehmen")
    expect(field(page, "Formel")).to_have_value("AP = AP0 × (0,4 + 0,6 × G / G0)")
    expect(page.get_by_role("region", name="Symbol")).to_have_count(2)
    field(page, "Arbeitspreis").check()
    click(page, "vierteljährlich")
    gas = card(page, "G")
    tie_to_new_series(page, "G", "Gaspreis", "monatlich")
    field(gas, "Anzahl Monate oder Quartale").fill("3")
    field(gas, "Endet Monate vor dem Stichtag").fill("1")
    expect(gas).to_contain_text("Für den 01.04.2025: Dezember 2024 bis Februar 2025")
    field(gas, "Basiswert G₀").fill("zweihundert")
    click(page, "Speichern")
    expect(gas).to_contain_text("„zweihundert“ ist keine Zahl")
    expect(field(gas, "Anzahl Monate oder Quartale")).to_have_value("3")
    field(gas, "Basiswert G₀").fill("200,0")
    save(page)

    clause = Clause.objects.get()
    assert (clause.is_chained, clause.months, clause.price_symbol) == (True, [1, 4, 7, 10], "AP0")
    edition = IndexSeries.objects.get(name="Gaspreis").editions.create()
    for month in ("2024-12", "2025-01", "2025-02", "2025-03", "2025-04", "2025-05"):
        edition.values.create(period=month, value=220 if month < "2025-03" else 242)
    field(page, "Preisstand").fill("01.07.2025")
    click(page, "Zeigen")
    expect(page.locator("#component-arbeitspreis .stated")).to_have_text("112,36")  # 1,06 twice


def test_parts_and_rows_are_reordered_and_the_trial_follows_its_inputs(page, assert_accessible):
    draft, _ = copy_version(source=load_example("solar"), starts_on=TODAY)
    first, second = draft.inputs.all()[:2]
    page.goto(draft.get_absolute_url())
    assert_accessible(page)

    page.get_by_role("button", name=f"{first} nach unten").press("Enter")
    expect(page.locator("#inputs .part").first).to_have_id(f"input-{second.name}")
    expect(page.get_by_role("button", name=f"{first} nach unten")).to_be_focused()

    trial = page.locator("#trial")
    trial.locator("[name=in-reinigung]").check()
    expect(trial.locator("[name=in-dachart]")).to_be_visible()
    trial.locator("[name=in-reinigung]").uncheck()
    expect(trial.locator("[name=in-dachart]")).to_be_hidden()

    page.goto(f"/tarife/eingaben/{draft.inputs.get(name='dachart').pk}/")
    page.get_by_role("button", name="Zeile nach unten").first.click()
    page.get_by_role("button", name="Zeile entfernen").nth(2).click()
    save(page)
    options = draft.inputs.get(name="dachart").options.values_list("value", flat=True)
    assert list(options) == ["flachdach", "schraegdach"]


def test_a_copy_is_raised_through_excel_compared_and_published(page, assert_accessible, tmp_path):
    page.goto(load_example("herten").get_absolute_url())
    click(page, "In neuen Entwurf kopieren")
    field(page, "Gültig ab").fill("01.03.2022")
    expect(page.locator("#preview")).to_contain_text("Am 01.03.2022 hat sie dieselben Preise")
    assert_accessible(page)
    click(page, "Entwurf anlegen")

    click(page, "Um Prozent ändern")
    field(page, "Änderung").fill("10")
    expect(page.locator("#preview")).to_contain_text("38,73")
    click(page, "Preise ändern")

    click(page, "Preistabellen in Excel")
    with page.expect_download() as download:
        click(page, "CSV")
    changed = tmp_path / "preise.csv"
    changed.write_bytes(download.value.path().read_bytes().replace(b"38,73", b"39,00"))
    field(page, "Datei").set_input_files(changed)
    expect(page.locator("#preview tbody tr")).to_have_count(1)
    click(page, "Änderungen übernehmen")

    click(page, "Vergleichen")
    expect(page.get_by_role("row", name="39,00")).to_contain_text("+10,8")
    assert_accessible(page)
    page.go_back()
    publish(page)
    expect(page.get_by_role("link", name="Preis hinzufügen")).to_have_count(0)
    click(page, "Verlauf")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Version veröffentlicht")


def test_a_tariff_file_is_previewed_and_imported(page, assert_accessible, tmp_path):
    text = export_tariff(load_example("herten").tariff)
    file = tmp_path / "tarif.toml"
    file.write_text(text.replace('code = "herten"', 'code = "zweiter"'), encoding="utf-8")
    page.goto("/tarife/import/")
    page.get_by_label("als solche übernehmen").check()
    field(page, "Datei").set_input_files(file)
    expect(page.locator("#preview")).to_contain_text("ab 01.07.2019 mit 2 Anpassungen")
    assert_accessible(page)

    click(page, "Importieren")

    expect(page.get_by_text("Die Tarifdatei ist importiert.")).to_be_visible()
    expect(page.get_by_role("definition").filter(has_text="zweiter")).to_be_visible()
    page.goto("/pricing/tariff/")
    assert_accessible(page)
