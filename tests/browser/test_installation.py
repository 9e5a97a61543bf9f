"""`tarifwerk serve` on an empty home. CI also runs this against the installed wheel."""

import os
import signal
from pathlib import Path

import pytest
from playwright.sync_api import expect

from pricing.examples.loading import FOLDER as EXAMPLES
from tests.config.commands import children, fresh_env, is_running, serving, tarifwerk, workers_of
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import wait_for
from tests.releases.installation import unused_home


@pytest.fixture
def env(tmp_path):
    return fresh_env(tmp_path / "neu")


@pytest.fixture
def server(env):
    with serving("--workers=1", env=env) as process:
        process.setup_link = process.stdout.readline().split()[-1]
        yield process


def test_new_installation_leads_to_the_first_printed_offer(
    open_page, server, env, assert_accessible
):
    page = open_page()
    page.goto(server.setup_link)
    assert_accessible(page)
    page.get_by_label("Benutzername").fill("chefin")
    for field in page.locator("[type=password]").all():
        field.fill("Wärme-im-Netz-7")
    page.get_by_role("button", name="Konto anlegen").click()

    page.get_by_role("link", name="Anbieter anlegen").click()
    address = {"street": "Am Werk 1", "postcode": "12345", "city": "Musterstadt"}
    for name, text in {"name": "Musterwerke GmbH", **address}.items():
        page.locator(f"#id_{name}").fill(text)
    page.get_by_role("button", name="Speichern", exact=True).click()
    expect(page.get_by_role("link", name="Tarif anlegen")).to_be_visible()
    assert_accessible(page)

    imported = tarifwerk("import_tariff", EXAMPLES / "graefelfing.toml", "--publish", env=env)
    assert imported.stderr == ""
    page.reload()
    page.get_by_role("link", name="Neues Angebot").click()
    page.get_by_role("button", name="Neuer Kunde").click()
    for name, text in {"last_name": "Mustermann", **address}.items():
        page.locator(f"#new-customer [name$={name}]").fill(text)
    page.get_by_label("Preisdatum").fill("01.01.2011")
    page.locator("[name=in-gebaeude]").select_option("sonstige")
    page.locator("[name=in-leistung_kw]").fill("21")
    page.locator("[name=in-verbrauch_kwh]").fill("23000")
    page.locator("[name=in-anschluss]").check()
    page.get_by_role("button", name="Ausstellen").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Herunterladen", exact=True).click()

    text = pdf_text(Path(download.value.path()).read_bytes())
    assert "Musterwerke GmbH" in text
    assert "11.788,37 €" in text


def test_killed_worker_is_replaced_and_stopping_leaves_no_process(product_env):
    with serving("--workers=1", env=product_env) as server:
        (first,) = wait_for(lambda: workers_of(server))
        os.kill(first, signal.SIGKILL)
        wait_for(lambda: set(workers_of(server)) - {first})
        running = children(server.pid)

        server.terminate()

        assert server.wait() == 0
    assert len(running) == 2
    assert list(filter(is_running, running)) == []


def test_demo_prints_a_login_for_each_role(tmp_path):
    env = fresh_env(unused_home(tmp_path / "neu"))
    printed = tarifwerk("demo", env=env).stdout
    logins = dict(line.split() for line in printed.splitlines() if len(line.split()) == 2)
    assert {"admin", "vertrieb", "preispflege", "freigabe", "lesen"} <= set(logins)
    assert "35,21" in tarifwerk("prices", "herten", "--date=2021-07-01", env=env).stdout
