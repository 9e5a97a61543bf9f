from playwright.sync_api import expect

from customers.models import Customer


def listing(postcode):
    text = f"Akte;Wer;Gasse;Zahl;Flecken;Zähler\n1;Jörg Müßig;Am Bach 5;{postcode};Dresden;Z-1"
    return {"name": "kunden.csv", "mimeType": "text/csv", "buffer": text.encode("cp1252")}


def upload(page, postcode):
    page.goto("/customers/customer/")
    page.get_by_role("link", name="Importieren").first.click()
    page.get_by_label("Datei", exact=True).set_input_files(listing(postcode))
    page.get_by_role("button", name="Zur Vorschau").click()


def test_a_list_with_unknown_headings_is_mapped_by_hand_mended_and_imported(
    page_as, assert_accessible
):
    page = page_as("Vertrieb")
    upload(page, "106")
    expect(page.get_by_role("alert")).to_contain_text("keine Spalte für „Nachname“")
    targets = {
        "Akte": "Kundennummer",
        "Wer": "Name in einer Spalte",
        "Gasse": "Straße",
        "Zahl": "PLZ",
        "Flecken": "Ort",
    }
    for heading, target in targets.items():
        page.get_by_label(f"{heading} übernehmen als").select_option(label=target)
        expect(page.locator(".left-out")).not_to_contain_text(heading)
    expect(page.get_by_text("Zeile 2, Spalte D (Zahl)")).to_be_visible()

    page.get_by_label("Andere Datei").set_input_files(listing("1067"))
    expect(page.get_by_text("1067 → 01067")).to_be_visible()
    expect(page.locator(".left-out")).to_contain_text("Zähler")
    assert_accessible(page)
    assert not Customer.objects.exists()
    page.get_by_role("button", name="Jetzt importieren").click()
    expect(page.get_by_role("row", name="Müßig, Jörg")).to_contain_text("01067 Dresden")

    upload(page, "01067")
    expect(page.get_by_text("Alles ist schon vorhanden")).to_be_visible()
