import re
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO, StringIO
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from django.utils.html import strip_tags
from pypdf import PdfReader

from pricing.models import PriceRound, Tariff, VatRate
from pricing.rounds.operations import approve_round, calculate_round
from quotes.models import PublicFacts
from quotes.notices.letters import Mailing, addressees
from quotes.notices.occasions import Occasion
from quotes.notices.stencils import print_letter
from quotes.public import views
from quotes.public.history import history_of
from quotes.public.page import public_page
from tests.config.subjects import HEAT
from tests.customers.netz import contract_on, load_netz
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text
from tests.quotes.notices.helpers import composed

pytestmark = pytest.mark.django_db

URL = "/preise/herten/"
FACTS = {
    "is_public": "on",
    "supply_terms": "Es gilt die <b>AVBFernwärmeV</b>.",
    "losses_mwh": "1.250",
    "losses_year": "2025",
    "network_facts": "Primärenergiefaktor: 0,25",
}


@pytest.fixture
def herten():
    version = load_example("herten")
    Tariff.objects.update(is_public=True)
    return version


@pytest.fixture
def enter(herten, client_as):
    url = f"/tarife/{herten.tariff_id}/preisseite/"
    return lambda **more: client_as("Preispflege").post(url, FACTS | more)


def words(response):
    return " ".join(strip_tags(response.text).split())


def test_it_is_off_by_default_and_shows_no_draft_version(client):
    version = load_example("herten")
    urls = [URL, f"{URL}rechner/", f"{URL}ermittlung/2021-07-01/"]
    assert [client.get(url).status_code for url in urls] == [404] * 3

    Tariff.objects.update(is_public=True)
    assert [client.get(url).status_code for url in urls] == [200] * 3
    version.tariff.versions.update(published_at=None)
    assert [client.get(url).status_code for url in urls] == [404] * 3


def test_it_is_cached_and_yet_fresh_at_once_after_an_approval(client, herten, user_with):
    PriceRound.objects.filter(effective_on="2021-07-01").delete()
    draft = calculate_round(version=herten, on=date(2021, 7, 1), by=None)
    assert "34,80" in client.get(URL).text
    with CaptureQueriesContext(connection) as queries:
        assert "35,21" not in client.get(URL).text
    assert not any("pricing_pricerow" in query["sql"] for query in queries)
    assert client.get(f"{URL}ermittlung/2021-07-01/").status_code == 404

    approve_round(price_round=draft, by=user_with("Freigabe"))
    assert "35,21" in client.get(URL).text

    VatRate.objects.filter(percent=Decimal(19)).update(percent=Decimal(20))
    assert "42,25" in client.get(URL).text


def test_it_announces_approved_prices_before_they_apply(herten):
    page = public_page(herten.tariff, today=date(2021, 6, 1))
    assert page.current.term.first == date(2020, 7, 1)
    assert page.coming.on == page.determination.effective_on == date(2021, 7, 1)


def test_it_states_mixed_prices_losses_and_terms(client, herten, enter, client_as):
    staff_page = herten.tariff.get_absolute_url()
    assert "Versorgungsbedingungen und Netzverluste" in client_as("Lesen").get(staff_page).text
    enter()

    page = client.get(URL)

    assert "15 kW, 27.000 kWh 2.293,88 € 8,50 ct/kWh" in words(page)
    assert "Netzverluste 20251.250 MWh Primärenergiefaktor0,25" in words(page)
    assert "&lt;b&gt;AVBFernwärmeV" in page.text
    assert "verlangt noch" not in client_as("Lesen").get(staff_page).text


def test_the_history_runs_through_rounds_and_versions_and_links_each_why(client, client_as):
    tariff = load_netz()[0].tariff
    Tariff.objects.update(is_public=True)
    steps = history_of(tariff, until=date.max).steps
    assert [(str(s.on), s.cause, str(*(p.gross for p in s.prices.values()))) for s in steps] == [
        ("2022-01-01", "Neues Preisblatt", "119.00"),
        ("2023-01-01", "Preisanpassung", "143.99"),
        ("2024-01-01", "Preisanpassung", "160.65"),
        ("2025-07-01", "Neues Preisblatt", "166.60"),
    ]

    links = re.findall(r'href="([^"]*)">Warum', client.get("/preise/netz/").text)
    assert "135,00" in client.get(links[0]).text
    assert "121,00" in client.get(links[1]).text
    why = f'href="/preisanpassungen/{steps[2].round_id}/"'
    assert why in client_as("Lesen").get(tariff.get_absolute_url()).text
    version_page = client_as("Lesen").get(tariff.versions.first().get_absolute_url())
    assert f"{why}>warum?" in version_page.text


def test_the_calculator_shows_its_working_and_stores_nothing(client, herten):
    with CaptureQueriesContext(connection) as queries:
        page = client.get(f"{URL}rechner/", HEAT)
    assert "2.293,88 € im Jahr" in words(page)
    assert "15 kW × 35,21" in words(page)
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert not page.cookies
    assert "ist keine Zahl" in client.get(f"{URL}rechner/", HEAT | {"leistung_kw": "viel"}).text


def test_the_calculator_asks_nothing_about_a_new_connection(client):
    load_example("musterwaerme")
    Tariff.objects.update(is_public=True)
    page = client.get("/preise/musterwaerme/rechner/")
    assert list(page.context["form"].fields) == ["leistung_kw", "verbrauch_kwh"]


def test_the_calculator_has_a_limit_for_each_address(client, herten, monkeypatch):
    monkeypatch.setattr(views, "CALCULATIONS_PER_MINUTE", 1)
    monkeypatch.setattr(timezone, "now", lambda: datetime(2026, 1, 1, 0, 0, 40, tzinfo=UTC))
    senders = ["192.0.2.1", "192.0.2.1", "192.0.2.2"]
    replies = [client.get(f"{URL}rechner/", HEAT, REMOTE_ADDR=sender) for sender in senders]
    assert [reply.status_code for reply in replies] == [200, 429, 200]
    assert "in 20 Sekunden" in replies[1].text


def test_only_origins_that_staff_name_may_embed_it(client, enter):
    assert client.get(URL)["X-Frame-Options"] == "DENY"
    for wrong in ("*", "https://a.example; script-src *", "https://a.example/preise"):
        assert "ohne Pfad" in enter(embedding_origins=wrong).text
    assert not PublicFacts.objects.exists()

    enter(embedding_origins="https://WWW.werke.example/")
    for page in map(client.get, [URL, f"{URL}rechner/"]):
        assert "X-Frame-Options" not in page
        assert "frame-ancestors 'self' https://www.werke.example" in page["Content-Security-Policy"]


def test_the_files_stand_alone_and_have_no_calculator(herten, enter, client_as, tmp_path):
    enter()
    call_command("export_public_page", "herten", f"--out={tmp_path / 'web'}", stdout=StringIO())
    files = {path.name: path.read_text("utf-8") for path in (tmp_path / "web").iterdir()}

    assert "1.250" in files["index.html"]
    assert "<form" not in files["index.html"]
    links = {link for html in files.values() for link in re.findall(r'href="([^"#:]+)["#]', html)}
    assert links == set(files)
    archive = client_as("Lesen").get(f"/tarife/{herten.tariff_id}/preisseite.zip").content
    assert set(ZipFile(BytesIO(archive)).namelist()) == set(files)


def test_a_notice_carries_the_address_and_its_qr_code_where_the_page_is_on(settings):
    settings.PUBLIC_URL = "https://tarifwerk.example.org"
    version = load_netz()[0]
    contract_on(version)

    def notice():
        occasion = Occasion.of_round(PriceRound.objects.last())
        mailing = Mailing(occasion, dated=date(2023, 12, 1))
        letter = composed(addressees().get(), occasion, mailing)
        pdf = print_letter(mailing.html(letter), mailing.letterhead)
        return pdf_text(pdf), any(page.images for page in PdfReader(BytesIO(pdf)).pages)

    text, has_picture = notice()
    assert ("tarifwerk.example.org" in text, has_picture) == (False, False)

    Tariff.objects.update(is_public=True)
    text, has_picture = notice()
    assert ("https://tarifwerk.example.org/preise/netz/" in text, has_picture) == (True, True)

    PublicFacts.objects.create(tariff=version.tariff, address="https://werke.example/preise")
    assert "https://werke.example/preise" in notice()[0]
