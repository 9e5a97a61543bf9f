"""A real Chromium on a live server."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

CHROMIUMS = ["chromium-headless-shell", "chromium", "chromium-browser"]  # the quickest first
TIMEOUT_MS = 30_000
# htmx logs these when newer input replaces a request. A real failure logs a line of its own too.
REPLACED_REQUEST = {"htmx:sendAbort", "htmx:afterRequest"}


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, CHROMIUMS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium on PATH.")
    # Playwright keeps an event loop in this thread, which Django would take for async code.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path,
            args=[
                "--disable-background-networking",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
            ],
        )


@pytest.fixture
def console_errors():
    """Fails the test unless it is empty at the end. Clear it after an error that was meant."""
    errors = []
    yield errors
    assert errors == []


@pytest.fixture
def open_page(browser, live_server, transactional_db, console_errors):
    """Opens a window of its own, in which nobody is signed in."""
    contexts = []

    def note(message):
        if message.type == "error" and message.text not in REPLACED_REQUEST:
            console_errors.append(f"{message.text} ({message.location['url']})")

    def open_page(**options):
        defaults = {"locale": "de-DE", "viewport": {"width": 1280, "height": 800}}
        context = browser.new_context(base_url=live_server.url, **defaults | options)
        contexts.append(context)
        context.set_default_timeout(TIMEOUT_MS)
        context.on("console", note)
        context.on("weberror", lambda error: console_errors.append(str(error.error)))
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()


@pytest.fixture
def page_as(open_page, client_as, live_server):
    """`page_as("Vertrieb")` is signed in, and stands on the start page."""

    def page_as(*roles, **options):
        session = client_as(*roles).cookies["sessionid"]
        page = open_page(**options)
        page.context.add_cookies(
            [{"name": session.key, "value": session.value, "url": live_server.url}]
        )
        page.goto("/")
        return page

    return page_as


@pytest.fixture
def sign_in(open_page, user_with):
    """Like `page_as`, but through the form."""

    def sign_in(*roles):
        user = user_with(*roles)
        user.set_password("nur-im-Test")
        user.save()
        page = open_page()
        page.goto("/")
        page.get_by_label("Benutzername").fill(user.username)
        page.get_by_label("Passwort").fill("nur-im-Test")
        page.get_by_role("button", name="Anmelden").click()
        page.wait_for_url("/")
        return page

    return sign_in


@pytest.fixture
def assert_accessible():
    def assert_accessible(page):
        serious = [
            (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
            for violation in Axe().run(page).response["violations"]
            if violation["impact"] in ("serious", "critical")
        ]
        assert serious == [], page.url

    return assert_accessible
