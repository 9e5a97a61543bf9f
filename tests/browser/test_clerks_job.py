"""A clerk's whole job: from a landlord's enquiry to the end of the contract."""

from datetime import date
from decimal import Decimal

from playwright.sync_api import expect

from customers.contracts.timelines import Timelines
from customers.models import Contract
from pricing.models import Tariff
from quotes.documents.store import read_pdf
from quotes.models import Document
from tests.browser.test_offers import field, press, settle
from tests.customers.builders import create_customer
from tests.examples import load_example
from tests.quotes.documents.pdfs import blank_pdf, pdf_text


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def pdf_file(name):
    return {"name": name, "mimeType": "application/pdf", "buffer": blank_pdf()}


def printed(kind):
    return pdf_text(read_pdf(Document.objects.get(kind=kind)))


def add_the_terms_to_the_tariff(page, tariff):
    page.goto(tariff.get_absolute_url())
    follow(page, "Anlage hinzufügen")
    page.locator("#id_title").fill("Versorgungsbedingungen")
    page.locator("#id_file").set_input_files(pdf_file("avb.pdf"))
    page.locator("[name=_save]").click()
    expect(page.get_by_role("link", name="PDF ansehen")).to_be_visible()


def enter_the_landlord_and_the_house(page):
    page.goto("/angebote/neu/")
    field(page, "Kunde").fill("Beispiel")
    page.get_by_role("option", name="Als neuen Kunden anlegen").click()
    field(page, "Anrede").select_option("Herr")
    field(page, "Straße und Hausnummer").fill("Musterweg 7")
    page.keyboard.type("\n12345\nMusterstadt\nvermieter@example.org")
    field(page, "Preisdatum").fill("01.03.2026")
    field(page, "Anschlussleistung").fill("80")
    field(page, "Neuer Hausanschluss").check()
    page.get_by_text("Kostenvergleich für Vermieter (WärmeLV)").click()
    field(page, "Bisherige Eigenversorgung mit").select_option("gas")
    field(page, "Letzte Abrechnung bis").fill("31.12.2023")
    page.keyboard.type("\n180.000\n190.000\n200.000\n13\n1.400\n80")
    press(page, "Als Verbrauch übernehmen")
    # 152.000 kWh × 9,80 ct + 50 kW × 48,00 € + 30 kW × 41,50 € + 180,00 €, and 19 % VAT
    expect(page.locator("#heat-supply")).to_contain_text("22.277,99")


def add_a_variant_with_two_lines(page):
    page.get_by_text("Varianten zur Wahl").click()
    press(page, "+ Variante")
    expect(field(page, "Name der Variante")).to_be_focused()
    page.keyboard.type("Mit Reserve")
    field(page, "Anschlussleistung").fill("100")
    page.get_by_text("Weitere Positionen").click()
    for row, (label, price) in enumerate([("Wartung", "20"), ("Fernauslesung", "5")]):
        press(page, "+ Freie Position")
        page.locator(f"#id_extra-{row}-label").fill(label)
        page.locator(f"#id_extra-{row}-price").fill(price)
        page.locator(f"#id_extra-{row}-billing").select_option("monthly")
    page.locator("#extra-1-up").click()
    expect(page.locator("#Bsection-yearly .item").last).to_contain_text("Wartung")
    expect(page.locator("#extra-1-up")).to_be_focused()
    page.locator("#variant-0").click()
    expect(field(page, "Anschlussleistung")).to_have_value("80")
    page.locator("#variant-1").click()
    expect(field(page, "Anschlussleistung")).to_have_value("100")


def test_from_a_new_landlord_to_the_cancellation(page_as, mailbox, assert_accessible):
    tariff = load_example("musterwaerme").tariff
    Tariff.objects.update(term_months=120, renewal_months=60, notice_months=9)
    create_customer(last_name="Käufer", street="Hof 2", postcode="12345", city="Musterstadt")
    page = page_as("Vertrieb")
    add_the_terms_to_the_tariff(page, tariff)

    enter_the_landlord_and_the_house(page)
    add_a_variant_with_two_lines(page)
    page.locator("#attachments summary").click()
    field(page, "Weitere Anlage").set_input_files(pdf_file("Lageplan.pdf"))
    expect(field(page, "Name der Anlage")).to_have_value("Lageplan")
    settle(page)
    assert_accessible(page)
    press(page, "Ausstellen")
    press(page, "Mit PDF senden")
    expect(page.get_by_text("gesendet").first).to_be_visible()
    assert_accessible(page)
    names = [part.get_filename().split("_")[0] for part in mailbox.messages[0].iter_attachments()]
    assert names == ["Angebot", "Lageplan", "Versorgungsbedingungen"]
    for said in ["Variante B: Mit Reserve", "26.100,00 €", "22.277,99 €", "23.622,69 €"]:
        assert said in printed("offer")

    page.get_by_role("link", name="Angenommen").click()
    assert_accessible(page)
    follow(page, "Variante B")
    field(page, "Vertragsbeginn").fill("01.03.2026")
    press(page, "Annahme eintragen")
    expect(page.get_by_role("link", name="Annahme zurücknehmen")).to_be_visible()
    assert_accessible(page)
    offered = Contract.objects.get().offer.yearly_gross.amount
    assert offered == Decimal("25715.63")  # 21.609,77 net, at the prices of 2026
    assert Timelines().of(Contract.objects.get()).cost_on(date(2026, 3, 1)).yearly.gross == offered
    assert "Variante B: Mit Reserve" in printed("confirmation")

    follow(page, "V-10001")
    page.get_by_role("link", name="Eigentümerwechsel").click()
    page.get_by_label("Wer übernimmt den Vertrag?").fill("Käufer")
    page.get_by_role("link", name="Käufer").click()
    page.get_by_label("Erster Tag des neuen Eigentümers").fill("01.10.2026")
    press(page, "Wechsel eintragen")
    expect(page.get_by_text("Der Vertrag V-10002 folgt auf V-10001.")).to_be_visible()
    new, old = Contract.objects.all()
    assert old.ends_on == date(2026, 9, 30)
    assert Timelines().of(new).cost_on(date(2026, 10, 1)).yearly.gross == offered

    page.get_by_role("link", name="Kündigen").click()
    page.get_by_label("Kündigung zugegangen am").fill("01.12.2026")
    press(page, "Kündigung eintragen")
    page.get_by_role("link", name="Bestätigung schreiben").click()
    press(page, "Bestätigung ausstellen")
    expect(page.get_by_role("link", name="Herunterladen").first).to_be_visible()
    assert "29.02.2036" in printed("cancellation")
