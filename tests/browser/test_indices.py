import pytest
from playwright.sync_api import expect

from tests.pricing.indices.fixtures import NEW_BASE, series, small_tariff, store, stored

NAME = "Verbraucherpreisindex"


@pytest.fixture
def page(page_as):
    page = page_as("Preispflege", permissions=["clipboard-read", "clipboard-write"])
    page.version = small_tariff()
    return page


def paste(page, period, text):
    page.get_by_label(f"{NAME}, {period}").focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+V")


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_pasting_and_uploading_shrink_the_list_of_missing_values(page, assert_accessible):
    page.version.clauses.get().symbols.update(window_length=4)
    page.get_by_role("link", name="Indexwerte").first.click()
    expect(page.get_by_text("4 Werte fehlen")).to_be_visible()
    assert_accessible(page)

    paste(page, "September 2022", "112,0\r\n112,4\r\n")
    press(page, "Werte speichern")
    expect(page.get_by_text("Es fehlt: November 2022 bis Dezember 2022")).to_be_visible()

    page.get_by_role("link", name="Datei importieren").click()
    content = "Monat;Preise\nOkt 22;112,4\nNov 22;112,9\nDez 22;113,1\n".encode("cp1252")
    page.get_by_label("Datei", exact=True).set_input_files(
        {"name": "werte.csv", "mimeType": "text/csv", "buffer": content}
    )
    press(page, "Zur Vorschau")
    page.get_by_label("Unsere Reihe für Preise").select_option(label=NAME)
    page.get_by_label("Basisjahr von Preise").select_option("2015")
    expect(page.get_by_text("2 neu, 0 geändert, 1 unverändert")).to_be_visible()
    assert_accessible(page)
    press(page, "Werte übernehmen")
    expect(page.get_by_text("Alle Werte liegen vor")).to_be_visible()


def test_a_jump_and_a_change_are_confirmed_in_the_grid(page, assert_accessible):
    page.goto(series().get_absolute_url())
    paste(page, "Dezember 2021", "110,6\t1107")
    press(page, "Werte speichern")
    expect(page.get_by_text("Ungewöhnlich weit entfernt von 110,6")).to_be_visible()
    expect(page.get_by_role("link", name="Probewärme zum 01.01.2022")).to_be_visible()
    assert_accessible(page)

    page.get_by_label(f"{NAME}, Januar 2022").fill("110,7")
    page.get_by_label("Grund der Änderung").fill("Revision des Amts")
    press(page, "Werte speichern")
    expect(page.get_by_text("Ungewöhnlich weit")).to_have_count(0)
    press(page, "Werte speichern")
    expect(page.get_by_text("Revision des Amts")).to_be_visible()
    assert stored().items() >= {("2021-12", "110,6"), ("2022-01", "110,7")}


def test_a_pasted_table_goes_by_its_own_periods(page):
    page.goto(series().get_absolute_url())
    paste(page, "Januar 2022", "03/2022\t111,0\n04/2022\t111,2")
    press(page, "Zur Vorschau")
    page.get_by_label("Basisjahr von").select_option("2015")
    expect(page.get_by_text("2 neu, 0 geändert")).to_be_visible()
    press(page, "Werte übernehmen")
    expect(page.get_by_label(f"{NAME}, März 2022")).to_have_value("111,0")


def test_the_assistant_takes_a_clause_to_the_new_base(page, assert_accessible):
    store(NEW_BASE, 2020)
    page.goto(series().get_absolute_url())
    page.get_by_role("link", name="Basisjahr oder Reihe wechseln").click()
    press(page, "Vorschau berechnen")
    expect(page.get_by_role("row", name="Grundpreis")).to_contain_text("103,12")
    assert_accessible(page)
    press(page, "Gewählte Klauseln umstellen")
    expect(page.get_by_text("Der Basiswert 105,0 wird zu 100,0.")).to_be_visible()
