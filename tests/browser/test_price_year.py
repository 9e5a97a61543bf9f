"""A year of `musterwaerme`, from the last index value to the letters, with two people."""

from zipfile import ZipFile

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from customers.demo import load_demo_customers
from pricing.examples.loading import load_examples
from quotes.models import Document
from tests.examples import TODAY
from tests.quotes.documents.pdfs import pdf_pages, pdf_text

ROUND = "Musterwärme zum 01.01.2027"
RUN_MS = 180_000


@pytest.fixture
def demo(transactional_db, monkeypatch):
    localdate = timezone.localdate
    monkeypatch.setattr(timezone, "localdate", lambda at=None: localdate(at) if at else TODAY)
    load_examples(today=TODAY)
    load_demo_customers()


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name).first.click()


def confirm(page, name):
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name=name).click()


def pdf_behind(page, link):
    return page.request.get(link.get_attribute("href")).body()


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value.path()


def test_the_year_of_musterwaerme(demo, page_as, mailbox, start_worker, assert_accessible):
    clerk = page_as("Preispflege")
    clerk.goto("/mitteilungen/?aeltere")
    confirm(clerk, "Als mitgeteilt vermerken")
    expect(clerk.get_by_text("Älter als 90 Tage")).to_be_hidden()
    clerk.goto("/")
    follow(clerk, "Musterwärme")
    follow(clerk, "Fehlende Werte eintragen")
    values = clerk.get_by_role("form", name=ROUND)
    values.get_by_label("Muster: Investitionsgüter (erfundene Werte), Oktober 2026").fill("124,2")
    values.get_by_role("button", name="Werte speichern").click()
    values.get_by_role("link", name="Weiter zur Anpassung").click()
    clerk.get_by_role("button", name="Neue Preise berechnen").click()
    expect(clerk.get_by_text("erst nach der Freigabe erstellen")).to_be_visible()

    approver = page_as("Freigabe")
    follow(approver, ROUND)
    confirm(approver, "Preise freigeben")
    expect(approver.get_by_text("Die Mitteilungen erstellt jemand mit der Rolle")).to_be_visible()

    clerk.reload()
    sheet = pdf_behind(clerk, clerk.get_by_role("link", name="Preisblatt").last)
    assert "11,09" in pdf_text(sheet)
    clerk.get_by_label("Einen Brief vorab ansehen").fill("MV-2001")
    previews = clerk.locator("#notice-previews").get_by_role("link")
    expect(previews).to_have_count(1)
    assert "Ihre Jahreskosten neu 2.987,64 €" in pdf_text(pdf_behind(clerk, previews))
    assert_accessible(clerk)

    confirm(clerk, "35 Mitteilungen erstellen")
    expect(clerk.get_by_text("0 von 35 Briefen erstellt")).to_be_visible()
    approver.goto("/")
    expect(approver.get_by_role("listitem").filter(has_text=ROUND)).to_contain_text("läuft")
    mailbox.refuse.add("kunde1001@example.org")
    start_worker()
    expect(clerk.get_by_text("abgeschlossen")).to_be_visible(timeout=RUN_MS)
    expect(clerk.get_by_text("35 von 35 Briefen erstellt")).to_be_visible()
    expect(clerk.get_by_text("550 No such user").first).to_be_visible()
    assert_accessible(clerk)

    mailbox.refuse.clear()
    clerk.get_by_role("button", name="Fehlende nachholen").click()
    expect(clerk.get_by_text("14 von 14 E-Mails gesendet").last).to_be_visible()
    expect(clerk.get_by_text("abgeschlossen")).to_be_visible()
    assert len(mailbox.messages) == 14
    fronts = pdf_pages(download(clerk, "Druckdatei 1").read_bytes())[::2]
    assert sum("Ihre Preise ab dem 1. Januar 2027" in page for page in fronts) == 21
    assert len(ZipFile(download(clerk, "Alle Briefe als ZIP")).namelist()) == 35
    assert Document.objects.filter(kind="notice").count() == 35

    follow(clerk, "Erika Mustermann")
    letter = clerk.get_by_role("link", name="Preismitteilung zum 01.01.2027, Vertrag MV-2001")
    expect(letter.first).to_be_visible()
