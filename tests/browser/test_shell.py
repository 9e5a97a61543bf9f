import pytest
from django.contrib.auth.models import User
from playwright.sync_api import expect

from pricing.models import VatClass
from tests.examples import load_example


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_shell_and_settings_are_accessible(page_as, open_page, assert_accessible, scheme):
    load_example("musterwaerme")
    page = page_as("Admin", color_scheme=scheme)
    vat = f"/pricing/vatclass/{VatClass.objects.get(code='waerme').pk}"
    for url in [
        "/",
        "/hilfe/",
        "/pricing/supplier/add/",
        f"{vat}/change/",
        f"{vat}/history/",
        "/auth/user/",
        "/customers/customer/",
        "/customers/customer/export/",
        "/pricing/indexseries/",
    ]:
        page.goto(url)
        assert_accessible(page)

    stranger = open_page(color_scheme=scheme)
    stranger.goto("/")
    assert_accessible(stranger)


def test_pages_load_nothing_from_third_parties(page_as, live_server):
    page = page_as("Admin")
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    page.goto("/pricing/supplier/add/")
    page.wait_for_function("[...document.fonts].some(font => font.status === 'loaded')")
    assert any(url.endswith("htmx.js") for url in urls)
    assert [url for url in urls if not url.startswith(live_server.url)] == []


def test_signing_out_works_by_keyboard(page_as):
    page = page_as("Lesen")
    page.locator(".account summary").press("Enter")
    page.get_by_role("button", name="Abmelden").press("Enter")
    expect(page.get_by_role("button", name="Anmelden")).to_be_visible()


def test_failures_in_the_background_are_shown_and_leave_the_page(page_as, console_errors):
    page = page_as("Lesen")
    fetch = "url => { htmx.ajax('GET', url, 'main').catch(() => {}) }"

    page.evaluate(fetch, "/auth/user/")
    expect(page.locator(".toast")).to_contain_text("fehlt Ihnen die Berechtigung")

    User.objects.update(is_active=False)
    page.evaluate(fetch, "/")
    expect(page.locator(".toast")).to_contain_text("nicht mehr angemeldet")

    page.context.set_offline(True)
    page.evaluate(fetch, "/")
    expect(page.locator(".toast")).to_contain_text("nicht erreichbar")
    expect(page.get_by_label("Passwort")).to_have_count(0)
    console_errors.clear()
