import json
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO, StringIO

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from openpyxl import load_workbook
from pypdf import PdfReader

from pricing.engine.errors import Refusal
from pricing.models import Clause
from pricing.tariffs.operations import copy_version
from tests.customers.netz import contract_on, load_netz
from tests.examples import load_example
from tests.quotes.documents.pdfs import pdf_text

pytestmark = pytest.mark.django_db

TEN_PERCENT = {"trend-netz-index": "10", "jahre": "2"}


@pytest.fixture(autouse=True)
def _in_june_2024(monkeypatch):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2024, 6, 1, 12, tzinfo=UTC))


@pytest.fixture
def netz():
    version = load_netz()[0]
    contract_on(version, number="V1")
    contract_on(version, number="V2", agreed="90", mwh="10")
    return version


@pytest.fixture
def tables(client_as):
    """A tab's tables by their title, with a star for each row that is assumed."""

    def tables(version, tab="", **query):
        page = client_as("Lesen").get(f"/tarife/werkbank/{version.pk}/{tab}", query)
        return {
            section.title.replace("\xa0", " "): [
                " | ".join(map(str, row.cells)).replace("\xa0", " ") + " *" * row.is_assumed
                for row in section.rows
            ]
            for section in page.context["sections"]
        }

    return tables


def simulate(*arguments):
    call_command("simulate", *arguments, "--json", stdout=(out := StringIO()))
    return json.loads(out.getvalue())["dates"]


def test_the_back_test_of_herten_gives_its_published_prices():
    load_example("herten")
    dates = simulate("herten", "--from=2020-01-01", "--to=2021-12-31")

    assert [(each["date"], each["assumed"]) for each in dates] == [
        ("2020-07-01", False),
        ("2021-07-01", False),
    ]
    published = {("35.21", "41.90"), ("4.82", "5.74"), ("224.76", "267.46")}
    assert published <= {(price["net"], price["gross"]) for price in dates[1]["prices"]}


def test_the_command_follows_the_trend_or_names_what_is_missing(netz):
    netz.tariff.versions.exclude(pk=netz.pk).update(published_at=None)
    span = ["netz", "--from=2025-01-01", "--to=2026-01-01"]
    dates = simulate(*span, "--trend=10")
    assert [(each["assumed"], each["prices"][0]["net"]) for each in dates] == [
        (False, "114.00"),
        (True, "122.40"),
    ]
    with pytest.raises(Refusal, match="Probeindex: 2026"):
        simulate(*span)
    with pytest.raises(Refusal, match="zwischen -50 und 100"):
        simulate(*span, "--trend=-100")


def test_the_command_stops_where_the_next_version_has_no_clause(netz):
    dates = simulate("netz", "--from=2024-06-01", "--to=2030-01-01")
    assert [each["date"] for each in dates] == ["2025-01-01"]


def test_the_back_test_shows_each_indexs_share(netz, tables):
    assert tables(netz)["Rückblick: Arbeitspreis, bis 500 MWh in €/MWh netto"] == [
        "01.01.2023 | 121,00 | +21,0 % | +21,0000",
        "01.01.2024 | 135,00 | +11,6 % | +14,0000",
    ]


def test_the_forecast_has_cases_revenue_and_sensitivity(netz, tables):
    shown = tables(netz, "vorschau/", **TEN_PERCENT)

    assert shown["Vorschau: Arbeitspreis, bis 500 MWh in €/MWh netto"] == [
        "01.01.2025 | 114,00 | -15,6 % | 114,00 | 114,00 | bekannt",
        "01.01.2026 | 122,40 | +7,4 % | 118,20 | 126,60 | angenommen *",
    ]
    # 20 MWh at the general price, and 10 MWh at nine tenths of it
    assert shown["Jahresumsatz netto"] == [
        "01.06.2024 | 3.915,00 € | 0,00 € | 0,0 %",
        "01.01.2025 | 3.306,00 € | -609,00 € | -15,6 %",
        "01.01.2026 | 3.549,60 € | -365,40 € | -9,3 % *",
    ]
    assert shown["Was 10 % mehr bei einem Index bewirken"] == ["Probeindex | +7,4 % *"]


def test_a_draft_with_another_clause_is_compared_contract_by_contract(netz, tables):
    draft, _ = copy_version(source=netz, starts_on=date(2024, 7, 1))
    title = "Wenn die Verträge von A zu B wechseln: Jahreskosten netto am 01.01.2025"
    assert tables(draft, "vergleich/", mit=netz.pk)[title] == [
        "Alle Verträge | 3.306,00 € | 3.306,00 € | 0,00 € | 0,0 %"
    ]

    Clause.objects.filter(version=draft).update(formula="P = P0 × (0,5 + 0,5 × I/I0)")
    shown = tables(draft, "vergleich/", mit=netz.pk)

    # The copy counts from 135,00 and an index of 150.
    assert shown["Nettopreise am 01.01.2025"] == [
        "Arbeitspreis, bis 500 MWh (€/MWh) | 114,00 | 121,50 | +7,50 | +6,6 %"
    ]
    assert "V1 | 2.280,00 € | 2.430,00 € | +150,00 € | +6,6 %" in shown[title]


def test_prices_in_other_units_are_compared_in_those_of_the_older_version(netz, tables):
    draft, _ = copy_version(source=netz, starts_on=date(2024, 7, 1))
    for component in draft.components.filter(unit="€/MWh"):
        component.unit, component.clause = "ct/kWh", None
        component.save()
        component.rows.exclude(price=None).update(price=Decimal("12.5"))

    assert tables(draft, "vergleich/", mit=netz.pk)["Nettopreise am 01.01.2025"] == [
        "Arbeitspreis, bis 500 MWh (€/MWh) | 114,00 | 125,00 | +11,00 | +9,6 %"
    ]


def test_the_exports_mark_what_is_assumed_and_nothing_is_stored(client_as):
    version, client = load_example("musterwaerme", date(2024, 6, 1)), client_as("Lesen")
    url = f"/tarife/werkbank/{version.pk}/"
    with CaptureQueriesContext(connection) as queries:
        assert client.get(f"{url}vorschau/").status_code == 200
        pdf, xlsx = (client.get(f"{url}auswertung.{kind}").content for kind in ("pdf", "xlsx"))

    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}
    assert len(PdfReader(BytesIO(pdf)).pages) <= 2
    assert "01.01.2027 angenommen" in pdf_text(pdf)
    rows = [
        [cell for cell in row if cell is not None]
        for row in load_workbook(BytesIO(xlsx)).active.values
    ]
    later = [row for row in rows if row[:1] == [datetime(2027, 1, 1)]]
    assert later
    assert all(row[-1].startswith("angenommen") for row in later)


def test_a_wrong_trend_and_an_unfinished_draft_get_a_message(netz, client_as):
    client, (draft, _) = client_as("Lesen"), copy_version(source=netz, starts_on=date(2024, 7, 1))
    page = client.get(f"/tarife/werkbank/{netz.pk}/vorschau/", {"trend-netz-index": "viel"})
    assert "„viel“ ist keine Zahl" in page.text

    Clause.objects.filter(version=draft).update(formula="P = P0 × X")
    for tab in ("", "vorschau/", f"vergleich/?mit={netz.pk}"):
        assert "notice warning" in client.get(f"/tarife/werkbank/{draft.pk}/{tab}").text
