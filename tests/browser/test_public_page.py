from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from pricing.models import Tariff
from pricing.tariffs.operations import copy_version
from quotes.models import PublicFacts
from tests.examples import TODAY, load_example

PHONE = {"width": 375, "height": 800}


@pytest.fixture
def version(transactional_db):
    version = load_example("musterwaerme")
    Tariff.objects.update(is_public=True)
    return version


def fits_a_phone(page):
    return page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_a_customer_checks_their_price_on_a_phone_by_keyboard(
    version, open_page, assert_accessible
):
    page = open_page(viewport=PHONE)
    page.goto("/preise/musterwaerme/")
    expect(page.get_by_role("heading", name="Indizes und Quellen")).to_be_visible()
    expect(page.get_by_role("columnheader", name="brutto").first).to_be_in_viewport(ratio=1)
    assert fits_a_phone(page)
    assert_accessible(page)

    page.get_by_label("Anschlussleistung").focus()
    page.keyboard.press("Control+a")
    page.keyboard.type("10")
    page.keyboard.press("Tab")
    page.keyboard.type("20.000\n")
    # 10 × 51,09 € + 20.000 × 10,76 ct + 102,17 €, and 19 % VAT
    expect(page.get_by_role("heading", name="3.290,43 € im Jahr")).to_be_in_viewport()
    assert fits_a_phone(page)
    assert_accessible(page)

    page.get_by_role("link", name="Alle Preise").click()
    page.get_by_role("link", name="warum?").last.press("Enter")
    expect(page.get_by_role("heading", name="Preisermittlung zum 01.01.2024")).to_be_visible()
    assert_accessible(page)


def test_the_suppliers_website_embeds_it(version, open_page, live_server):
    class Website(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<iframe src="{live_server.url}/preise/musterwaerme/">'.encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Website) as website:
        Thread(target=website.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{website.server_port}"
        PublicFacts.objects.create(tariff=version.tariff, embedding_origins=origin)
        page = open_page()
        page.goto(origin)
        frame = page.frame_locator("iframe")
        frame.get_by_role("button", name="Berechnen").click()
        expect(frame.locator("#ergebnis")).to_contain_text("im Jahr")
        website.shutdown()


def test_staff_forecast_and_compare_on_the_workbench(version, page_as, assert_accessible):
    draft, _ = copy_version(source=version, starts_on=TODAY.replace(year=2028))
    page = page_as("Lesen")
    page.goto(version.get_absolute_url())
    page.get_by_role("link", name="Werkbank").click()
    expect(page.get_by_role("row", name="01.01.2026").first).to_contain_text("51,09")
    assert_accessible(page)

    page.get_by_role("link", name="Vorschau").click()
    page.locator("[name^=trend-]").first.fill("8")
    page.get_by_role("button", name="Rechnen").click()
    expect(page.get_by_role("row", name="01.01.2028").first).to_contain_text("angenommen")
    assert_accessible(page)

    page.get_by_role("link", name="Vergleich").click()
    page.get_by_label("Vergleichen mit").select_option(label=str(draft))
    page.get_by_role("button", name="Rechnen").click()
    expect(page.get_by_role("heading", name="Einfamilienhaus: Jahreskosten")).to_be_visible()
    expect(page.locator("[name^=trend-]").first).to_have_value("8")
    page.set_viewport_size(PHONE)
    page.reload()
    assert fits_a_phone(page)
    assert_accessible(page)
