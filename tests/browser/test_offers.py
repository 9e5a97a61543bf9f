import re
from decimal import Decimal

from playwright.sync_api import expect

from customers.models import Contract
from quotes.documents.store import read_pdf
from quotes.models import Offer
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.offers.drafting import erika, saved


def field(page, label):
    return page.get_by_label(label, exact=True)


def settle(page):
    page.wait_for_selector("#offer:not([aria-busy=true])")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def downloaded_text(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Herunterladen", exact=True).click()
    return pdf_text(download.value.path().read_bytes())


def test_a_clerk_offers_a_cleaning_by_keyboard_and_a_connection(page_as, assert_accessible):
    load_example("solar")
    load_example("graefelfing")
    erika()
    page = page_as("Vertrieb")
    page.goto("/angebote/neu/")
    expect(field(page, "Kunde")).to_be_focused()
    page.keyboard.type("musterm\n")
    expect(field(page, "Tarif")).to_be_focused()
    for keys in ["Service", "\n\n240\n ", "\nSchr\n3\nnoch\n12,5"]:
        page.keyboard.type(keys)
        settle(page)
    expect(page.locator("#sums")).to_contain_text("4.302,54")
    expect(field(page, "Entfernung")).to_be_focused()
    page.get_by_text("Reinigung der Module").click()
    expect(page.get_by_text("Mengenfaktor")).to_be_visible()
    assert_accessible(page)
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("link", name="PDF öffnen")).to_be_focused()
    assert_accessible(page)
    assert "4.302,54 €" in downloaded_text(page)

    page.goto("/angebote/neu/")
    field(page, "Kunde").fill("Erika")
    page.get_by_role("option", name="Erika Mustermann").click()
    field(page, "Tarif").select_option("graefelfing")
    field(page, "Preisdatum").fill("01.01.2011")
    field(page, "Gebäude").select_option("sonstige")
    field(page, "Anschlussleistung").fill("21")
    field(page, "Wärmeverbrauch im Jahr").fill("23.000")
    field(page, "Neuer Hausanschluss").check()
    expect(page.locator("#sums")).to_contain_text("11.788,37")
    press(page, "Ausstellen")
    assert "11.788,37 €" in downloaded_text(page)


def test_a_slow_reply_undoes_nothing_that_was_typed_meanwhile(page_as):
    offer = saved()
    page = page_as("Vertrieb")
    page.goto(offer.get_absolute_url())
    page.get_by_text("Reinigung der Module").click()
    held = []
    page.route("**/bearbeiten/", lambda route: held.append(route), times=1)
    with page.expect_request("**/bearbeiten/"):
        field(page, "Anzahl der Module").fill("10")
    page.keyboard.type("0")
    field(page, "Entfernung").fill("20")
    page.keyboard.press("ArrowLeft")
    held[0].continue_()
    settle(page)
    page.keyboard.type(",5")
    expect(page.locator("#sums")).to_contain_text("1.981,40")
    expect(field(page, "Anzahl der Module")).to_have_value("100")
    expect(field(page, "Entfernung")).to_have_value("2,50")
    expect(page.get_by_text("Mengenfaktor")).to_be_visible()


def test_from_a_new_customer_to_the_contract(page_as, mailbox, assert_accessible):
    supplier = load_example("solar").tariff.supplier
    supplier.text_blocks.create(title="Zahlungsziel", text="Zahlbar in 14 Tagen.")
    page = page_as("Vertrieb", color_scheme="dark", viewport={"width": 820, "height": 1180})
    page.goto("/angebote/neu/")
    field(page, "Kunde").fill("Yılmaz-Beispiel")
    page.get_by_role("option", name="Als neuen Kunden anlegen").click()
    field(page, "Anrede").select_option("Frau")
    field(page, "Straße und Hausnummer").fill("Musterweg 7")
    page.keyboard.type("\n12345\nMusterstadt\nkundin@example.org")
    field(page, "Anzahl der Module").fill("240")
    field(page, "Wartungsvertrag").check()
    field(page, "Überspannungsschutz AC").check()
    expect(field(page, "Ganzer Betrag, einmalig")).to_be_visible()
    press(page, "Ausstellen")
    expect(page.get_by_text("Zum Ausstellen fehlt noch dieser Preis.")).to_be_visible()
    assert_accessible(page)
    field(page, "Ganzer Betrag, einmalig").fill("900")
    press(page, "Ausstellen")

    press(page, "Neue Fassung")
    page.get_by_text("Weitere Positionen").click()
    field(page, "Option: Wartungsvertrag").check()
    press(page, "+ Freie Position")
    field(page, "Bezeichnung").fill("Versehen")
    press(page, "Entfernen")
    press(page, "+ Nachlass")
    expect(field(page, "Grund")).to_be_focused()
    page.keyboard.type("Neukundin\n10")
    page.get_by_text("Betreff, Texte").click()
    press(page, "+ Zahlungsziel")
    expect(page.locator("#sums")).to_contain_text("810,00")
    settle(page)  # amounts are dimmed while they are recalculated
    assert_accessible(page)
    press(page, "Ausstellen")
    expect(page.get_by_role("heading", level=1).last).to_have_text(re.compile(r"-0001-2$"))

    press(page, "Mit PDF senden")
    expect(page.get_by_text("E-Mail an kundin@example.org: gesendet.")).to_be_visible()
    (message,) = mailbox.messages
    (attachment,) = message.iter_attachments()
    assert attachment.get_content() == read_pdf(Offer.objects.get(revision=2).document)
    for printed in ["Frau Yılmaz-Beispiel", "810,00 €", "Zahlbar in 14 Tagen."]:
        assert printed in pdf_text(attachment.get_content())

    page.get_by_role("link", name="Angenommen").click()
    page.get_by_label("Wartungsvertrag").check()
    assert_accessible(page)
    press(page, "Annahme eintragen")
    page.get_by_role("link", name="V-10001").click()
    expect(page.get_by_text("730,00").first).to_be_visible()
    assert Contract.objects.get().latest_state.instalment.amount == Decimal("60.83")
    assert list(Offer.objects.values_list("status", flat=True)) == ["accepted", "superseded"]
