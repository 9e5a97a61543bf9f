"""Moving in: own fields and numbers, and then customers and contracts from one sheet."""

from playwright.sync_api import expect

from tests.browser.test_customers import fill, press
from tests.examples import load_example

LIST = """Kd.-Nr.;Name;Straße;PLZ;Ort;Vertrags-Nr.;Beginn;Leistung;Verbrauch;Zählernummer;\
Buchungszeichen;Kündigungsfrist
00705;Frau Erika Mustermann;Musterweg 1;12345;Musterstadt;W-17;01.01.2023;15;27000;004711;B 1;
00705;Frau Erika Mustermann;Am Markt 2;12345;Musterstadt;W-18;01.03.2023;12;14000;004712;B 2;\
6 Wochen zum Quartalsende
00706;Muster GmbH;Am Werk 7;12345;Musterstadt;W-19;01.01.2023;40;90000;004713;;
"""


def test_an_administrator_moves_in_with_one_list(page_as, assert_accessible):
    load_example("musterwaerme")
    page = page_as("Admin")
    page.get_by_role("link", name="Einstellungen").click()
    page.get_by_role("link", name="Eigene Felder").click()
    for label, subject in {"Zählernummer": "site", "Buchungszeichen": "contract"}.items():
        page.goto("/customers/ownfield/add/")
        page.get_by_label("Name").fill(label)
        page.get_by_label("Gehört zu").select_option(subject)
        assert_accessible(page)
        page.locator("[name=_save]").click()
    assert_accessible(page)

    page.goto("/kunden/import/")
    page.get_by_role("link", name="beides zusammen").click()
    expect(page.get_by_label("Auch die Kunden")).to_be_checked()
    upload = {"name": "Bestand.csv", "mimeType": "text/csv", "buffer": LIST.encode("cp1252")}
    page.get_by_label("Datei").set_input_files(upload)
    assert_accessible(page)
    press(page, "Zur Vorschau")
    expect(page.get_by_role("heading", name="Vorschau: Verträge 3 neu")).to_contain_text("Kunden 2")
    assert_accessible(page)
    press(page, "Jetzt importieren")
    expect(page.get_by_text("Die Liste ist importiert")).to_be_visible()

    page.goto("/customers/contract/?q=4712")
    page.get_by_role("link", name="W-18").click()
    expect(page.get_by_text("6 Wochen zum Quartalsende")).to_be_visible()
    expect(page.get_by_text("004712")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("link", name="Buchungszeichen ändern").click()
    fill(page, {"Buchungszeichen": "B 3"})
    assert_accessible(page)
    press(page, "Speichern")
    expect(page.get_by_text("B 3")).to_be_visible()
    page.get_by_role("link", name="Erika Mustermann").first.click()
    expect(page.get_by_text("Zählernummer: 004711")).to_be_visible()
    assert_accessible(page)

    page.goto("/kunden/nummern/")
    page.get_by_label("Muster").first.fill("{NNNNN}")
    press(page, "Speichern")
    expect(page.get_by_text("Die nächste ist 00707.")).to_be_visible()
    assert_accessible(page)
