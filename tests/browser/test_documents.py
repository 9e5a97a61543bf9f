from django.urls import reverse
from playwright.sync_api import expect

from quotes.sheets.printouts import file_round
from tests.examples import load_example


def test_a_clerk_finds_a_document_and_mails_it_after_a_failure(
    page_as, user_with, mailbox, assert_accessible
):
    file_round(price_round=load_example("herten").rounds.last(), by=user_with("Preispflege"))
    mailbox.refuse.add("erika@example.org")
    page = page_as("Vertrieb")
    page.goto("/")
    page.get_by_role("link", name="Dokumente").first.click()
    page.get_by_role("link", name="Preisermittlung Fernwärme").click()
    page.get_by_label("Empfänger").fill("erika@example.org")
    page.get_by_role("button", name="Senden").click()
    expect(page.get_by_text("fehlgeschlagen")).to_be_visible()
    assert_accessible(page)

    mailbox.refuse.clear()
    page.get_by_role("button", name="Erneut senden").click()
    expect(page.get_by_text("gesendet", exact=True)).to_be_visible()
    assert mailbox.recipients == ["erika@example.org"]


def test_prices_are_exported_from_the_tariff_and_filed_from_the_round(page_as):
    version = load_example("herten")
    page = page_as("Preispflege")
    page.goto(reverse("tariffs:detail", args=[version.tariff_id]))
    page.get_by_label("Preise am").fill("1.7.2021")
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    assert "2252,22" in download.value.path().read_text(encoding="utf-8")

    page.goto(version.rounds.last().get_absolute_url())
    page.get_by_role("button", name="Beide PDFs ablegen").click()
    expect(page.get_by_text("Abgelegt am")).to_be_visible()
