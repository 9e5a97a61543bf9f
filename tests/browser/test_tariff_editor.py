import re

import pytest
from playwright.sync_api import expect

from pricing.models import Clause, IndexSeries, PriceRow, Supplier
from pricing.tariffs.files.exporting import export_tariff
from pricing.tariffs.operations import copy_version
from tests.examples import TODAY, load_example
from tests.pricing.indices.fixtures import store
from tests.quotes.documents.pdfs import pdf_text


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
    click(page, "Weiter zu den Preisen")


def group(scope, name):
    return scope.get_by_role("group", name=name, exact=True)


def settle(page):
    expect(page.locator("#editor")).to_have_attribute("aria-busy", "false")


def tie_to_new_series(page, symbol, name, frequency):
    click(symbol, "Neue Reihe")
    dialog = page.get_by_role("dialog")
    field(dialog, "Name").fill(name)
    field(dialog, "Turnus").select_option(label=frequency)
    click(dialog, "Reihe anlegen")
    expect(dialog).to_be_hidden()
    settle(page)


def add_input(page, label, kind, field_label, text):
    click(page, "Eingabe")
    dialog = page.get_by_role("dialog")
    field(dialog, "Bezeichnung").fill(label)
    field(dialog, kind).check()
    field(dialog, field_label).fill(text)
    click(dialog, "Eingabe anlegen")
    expect(dialog).to_be_hidden()
    settle(page)


def confirm_clauses(page):
    expect(page.get_by_role("heading", name="Prüfung")).to_be_visible()
    for clause in page.locator(".read-back").all():
        clause.get_by_label("Nein").check()
        clause.get_by_label("So steht es im Vertrag").check()


def publish(page):
    click(page, "Veröffentlichen …")
    confirm_clauses(page)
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


CLAUSE = """Der Arbeitspreis ändert sich jeweils zum 1. Januar:
AP = AP₀ × (0,2 + 0,5 × G/G₀ + 0,3 × W/W₀)
G = Index für Erdgas bei Abgabe an Wiederverkäufer (2021=100)
G₀ = 187,4
W = Wärmepreisindex (2020=100)
W₀ = 171,8
Es zählt das Mittel von Oktober des Vorvorjahres bis September des Vorjahres."""


def test_a_tariff_with_a_lump_sum_zone_and_a_pasted_clause_takes_three_pages(
    page, assert_accessible
):
    visited = []
    page.on("load", lambda: visited.append(page.url))
    start_tariff(page, "Nahwärme Musterau", "01.01.2025")

    fixed = group(page, "Grundpreis")
    field(fixed, "Art der Tabelle").select_option(label="Zonen")
    field(group(fixed, "Zeile 1"), "bis einschließlich").fill("10")
    field(group(fixed, "Zeile 1"), "netto").fill("400,00")
    group(fixed, "Zeile 1").get_by_label("pauschal").check()
    field(group(fixed, "Zeile 2"), "netto").fill("30,00")
    field(group(page, "Arbeitspreis"), "netto").fill("11,410")
    field(group(page, "Messpreis"), "netto").fill("96,00")
    # 400 + 5 × 30 + 27.000 × 0,1141 + 96
    expect(page.locator("#trial")).to_contain_text("3.726,70")
    paste(page.locator("#clause_text"), CLAUSE)
    expect(field(group(page, "Symbol G"), "Basiswert G₀")).to_have_value("187,4")
    assert_accessible(page)
    click(page, "Speichern und prüfen …")
    confirm_clauses(page)
    assert len(visited) == 3
    click(page, "Veröffentlichen")

    expect(page.get_by_text("Die Version ist veröffentlicht.")).to_be_visible()
    link = page.get_by_role("link", name="Preisblatt (PDF)").get_attribute("href")
    sheet = pdf_text(page.request.get(f"{link.partition('?')[0]}?datum=01.01.2025").body())
    for text in ("pauschal", "400,00", "476,00", "35,70", "11,410", "187,4", "Wärmepreisindex"):
        assert text in sheet
    clause = Clause.objects.get()
    assert (clause.months, str(clause.round_to)) == ([1], "0.001")
    assert set(clause.symbols.values_list("window_length", "window_lag")) == {(12, 3)}


TWO_WINDOWS = """Der Arbeitspreis ändert sich zum 1. April und zum 1. Oktober.
APneu = AP0 × (0,6 × Wneu/W0 + 0,4 × Ineu/I0)
W = Wärmepreisindex (2020=100). Zum 1. April gilt das Mittel von Juli bis Dezember des Vorjahres,
zum 1. Oktober das von Januar bis Juni des laufenden Jahres.
W0 = 160,0
I = Investitionsgüterindex (2021=100), Stand Oktober des vorvergangenen Jahres
I0 = 110,0
Der Messpreis folgt dem Arbeitspreis."""


def test_a_pasted_clause_with_two_windows_is_marked_and_both_are_read_back(page, assert_accessible):
    store({f"2024-{month:02}": "176.0" for month in range(7, 13)}, 2020, "waermepreisindex")
    store({"2023-10": "110.0"}, 2021, "investitionsgueter")
    start_tariff(page, "Nahwärme Musterau", "01.01.2025")
    for label, price in [
        ("Grundpreis", "30,00"),
        ("Arbeitspreis", "10,00"),
        ("Messpreis", "96,00"),
    ]:
        field(group(page, label), "netto").fill(price)
    expect(page.locator("#trial-totals")).to_contain_text("3.246,00")
    expect(page.locator("#trial-totals")).to_be_in_viewport(ratio=1)

    paste(page.locator("#clause_text"), TWO_WINDOWS)
    pasted = page.get_by_role("complementary", name="Eingefügter Text")
    expect(pasted.get_by_title("Zeitfenster I")).to_have_text(
        "Stand Oktober des vorvergangenen Jahres"
    )
    expect(pasted.locator(".unused li")).to_have_text(["Der Messpreis folgt dem Arbeitspreis."])
    expect(pasted).to_be_in_viewport()
    click(page, "Speichern und prüfen …")

    clause = page.get_by_role("region", name="Klausel Arbeitspreis")
    for sentence in [
        "Zum 01.04.2025 zählt das Mittel von Juli 2024 bis Dezember 2024.",
        "Zum 01.10.2025 zählt das Mittel von Januar 2025 bis Juni 2025.",
        "Zum 01.04.2025 zählt Oktober 2023.",
        "Zum 01.10.2025 zählt Oktober 2023.",
    ]:
        expect(clause).to_contain_text(sentence)
    expect(page.get_by_text("Messpreis: Keine Klausel ändert diesen Preis.")).to_be_visible()
    click(page, "Veröffentlichen")
    expect(clause).to_contain_text("Bitte mit dem Vertrag vergleichen und bestätigen.")
    clause.get_by_label("Ja, mit ihm vergleichen").check()
    clause.get_by_label("Laut Preisblatt").press_sequentially("10,60", delay=150)
    expect(clause).to_contain_text("Die Klausel ergibt genau diesen Preis.")
    expect(clause.get_by_label("Laut Preisblatt")).to_be_focused()
    assert_accessible(page)
    clause.get_by_label("So steht es im Vertrag").check()
    click(page, "Veröffentlichen")
    expect(page.get_by_text("Die Version ist veröffentlicht.")).to_be_visible()


def test_herten_is_entered_from_nothing_and_gives_its_published_price(page, assert_accessible):
    start_tariff(page, "Herten", "01.07.2019")
    add_input(page, "Preisblatt", "Auswahl", "Zur Wahl steht", "hertenwärme 1\nhertenwärme 2")
    add_input(page, "Zähler Qn", "Zahl", "Einheit", "m³/h")
    field(page.locator("#trial"), "Zähler Qn").fill("2,5")

    fixed = group(page, "Grundpreis")
    field(fixed, "Art der Tabelle").select_option(label="je Preisblatt")
    paste(
        field(group(fixed, "hertenwärme 1"), "netto"),
        "hertenwärme 1\t34,29\t40,81\nhertenwärme 2\t44,96\t53,50",
    )
    expect(field(group(fixed, "hertenwärme 2"), "netto")).to_have_value("44,96")
    expect(page.locator("#trial")).to_contain_text("514,35")  # 15 kW, before it is saved
    assert not PriceRow.objects.exists()
    field(group(page, "Arbeitspreis"), "netto").fill("4,68")
    field(group(page, "Arbeitspreis"), "brutto").fill("5,57")
    paste(
        field(group(page, "Messpreis"), "netto"),
        "Nennleistung\tBasispreis\r\nQn bis 0,75 m³/h\t79,59 €/Jahr\r\n"
        "Qn bis 2,50 m³/h\t95,51 €/Jahr\r\nQn bis 10,00 m³/h\t119,39 €/Jahr\r\n"
        "Qn über 10,00 m³/h\t218,87 €/Jahr\r\n",
    )
    last_band = group(group(page, "Messpreis"), "Zeile 4")
    expect(field(last_band, "brutto")).to_have_attribute("placeholder", "260,46")

    paste(page.locator("#clause_text"), "Grundpreis (GP) = GP0 * (0,35 + 0,30 * I/I0 + 0,35 * L/L0")
    expect(page.locator(".marked mark")).to_have_text("(")
    clause = page.locator(".clause").first
    field(clause, "Formel").fill("GP = GP0 * (0,35 + 0,30 * I/I0 + 0,35 * L/L0)")
    field(clause, "Messpreis").check()
    field(clause, "Angepasst wird").select_option(label="jährlich zum 1. Juli")
    for name, series, base in [("I", "Investitionsgüter Herten", "103,1"), ("L", "Lohn", "18,08")]:
        symbol = group(clause, f"Symbol {name}")
        field(symbol, f"Basiswert {name}₀").fill(base)
        tie_to_new_series(page, symbol, series, "gültig ab einem Datum")
        field(symbol, "Zeitfenster für den 01.07.2020").select_option("given")
    paste(
        page.locator("#clause_text"),
        "AP = AP0 * (0,25 + 0,30 * L/L0 + 0,15 * I/I0 + 0,30 WM/WM0)\nWM0 = 92,3\n"
        "Angepasst wird jeweils zum 01.07.",
    )
    clause = page.get_by_role("region", name="Klausel AP")
    expect(field(clause, "Basiswert L₀")).to_have_attribute("placeholder", "18,08")  # as above
    tie_to_new_series(page, group(clause, "Symbol WM"), "Wärmemarkt", "gültig ab einem Datum")
    field(group(clause, "Symbol WM"), "Zeitfenster für den 01.07.2020").select_option("given")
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
    expect(page.locator("#component-arbeitspreis .stated")).to_have_text("4,82")
    expect(page.locator("#component-messpreis .stated").last).to_have_text("224,76")
    field(page, "Zähler Qn").fill("2,5")
    field(page, "Anschlussleistung").fill("1")
    expect(page.locator("#trial-result summary").first).to_contain_text("35,21\xa0€")


def test_a_chained_quarterly_clause_is_entered_as_its_contract_prints_it(page):
    start_tariff(page, "Nahwärme Musterau", "01.01.2025")
    field(group(page, "Arbeitspreis"), "Einheit").fill("€/MWh")
    field(group(page, "Arbeitspreis"), "netto").fill("100,00")

    formula = "AP_neu = AP_alt × (0,4 + 0,6 × G_neu / G_alt)"
    page.locator("#clause_text").press_sequentially(formula, delay=30)
    click(page, "Als Klausel übernehmen")
    expect(field(page, "Formel")).to_have_value("AP = AP0 × (0,4 + 0,6 × G / G0)")
    expect(page.locator(".symbol")).to_have_count(2)
    field(page, "Angepasst wird").select_option(label="zu jedem Quartalsbeginn")
    gas = group(page, "Symbol G")
    tie_to_new_series(page, gas, "Gaspreis", "monatlich")
    window = field(gas, "Zeitfenster für den 01.04.2025")
    window.select_option(label="Dezember 2024 bis Februar 2025 (3/1/3)")
    field(gas, "Basiswert G₀").fill("zweihundert")
    click(page, "Speichern")
    expect(page.get_by_role("heading", name="Noch nicht gespeichert")).to_be_visible()
    expect(gas).to_contain_text("„zweihundert“ ist keine Zahl")
    expect(window).to_have_value("mean-3-1")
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
    settle(page)
    page.get_by_role("button", name="Zeile entfernen").nth(2).click()
    save(page)
    options = draft.inputs.get(name="dachart").options.values_list("value", flat=True)
    assert list(options) == ["flachdach", "schraegdach"]


def test_a_copy_is_raised_through_excel_compared_and_published(page, assert_accessible, tmp_path):
    page.goto(load_example("herten").get_absolute_url())
    click(page, "Neue Version")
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
    expect(page.get_by_role("link", name="Preise bearbeiten")).to_have_count(0)
    click(page, "Verlauf")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Version veröffentlicht")


def test_a_tariff_file_is_previewed_and_imported(page, assert_accessible, tmp_path):
    text = export_tariff(load_example("herten").tariff)
    file = tmp_path / "tarif.toml"
    file.write_text(text.replace('code = "herten"', 'code = "zweiter"'), encoding="utf-8")
    page.goto("/tarife/import/")
    page.get_by_label("als solche übernehmen").check()
    expect(field(page, "Datei")).to_be_enabled()  # it is not, while the preview is drawn
    field(page, "Datei").set_input_files(file)
    expect(page.locator("#preview")).to_contain_text("ab 01.07.2019 mit 2 Anpassungen")
    assert_accessible(page)

    click(page, "Importieren")

    expect(page.get_by_text("Die Tarifdatei ist importiert.")).to_be_visible()
    expect(page.get_by_role("definition").filter(has_text="zweiter")).to_be_visible()
    page.goto("/pricing/tariff/")
    assert_accessible(page)
