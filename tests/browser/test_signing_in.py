from playwright.sync_api import expect

from tests.config.accounts.provider import App


def through_the_provider(page):
    page.goto("/customers/customer/")
    page.get_by_role("link", name="Mit Firmenkonto anmelden").click()
    page.get_by_placeholder("sub").fill("7")
    page.get_by_role("button", name="Authorize").click()
    return page


def test_single_sign_on_with_a_required_second_factor(
    provider, sign_in, open_page, assert_accessible, console_errors
):
    provider.knows("7", preferred_username="verkauf1", groups=["verkauf"])
    admin = sign_in("Admin")
    admin.get_by_role("link", name="Einstellungen").click()
    admin.get_by_role("link", name="Anmeldung").click()
    assert_accessible(admin)
    admin.get_by_label("allen").check()
    admin.get_by_role("button", name="Speichern").click()
    expect(admin.get_by_text("Ihre Administration verlangt einen zweiten Faktor")).to_be_visible()

    page = through_the_provider(open_page())
    page.get_by_text("Schlüssel von Hand eingeben").click()
    assert_accessible(page)
    app = App(page.locator("code").inner_text())
    page.get_by_label("Code aus der App").fill(app.code())
    page.get_by_role("button", name="Einrichten").click()
    expect(page.locator(".recovery-codes li")).to_have_count(10)

    page = through_the_provider(open_page())
    page.get_by_label("Code").fill(app.code(later=True))
    page.get_by_role("button", name="Anmelden").click()
    page.wait_for_url("/customers/customer/")
    page.get_by_role("link", name="Einstellungen").click()
    expect(page.get_by_role("link", name="Textbausteine")).to_be_visible()
    expect(page.get_by_role("link", name="Rollen")).to_have_count(0)
    # The provider's own page wants a stylesheet and an icon that it cannot have here.
    console_errors[:] = [e for e in console_errors if "pico" not in e and provider.url not in e]


def test_a_new_token_works_in_the_docs_that_we_serve(page_as):
    page = page_as("Lesen")
    page.goto("/konto/")
    page.get_by_role("link", name="Token verwalten").click()
    page.get_by_label("Wofür").fill("Abrechnung")
    page.get_by_role("button", name="Token anlegen").click()
    token = page.locator("#token").inner_text()

    page.goto("/api/v1/docs")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close").last.click()
    page.get_by_text("List Tariffs").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"items": []')
