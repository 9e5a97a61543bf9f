"""The page „Bisherige Preise übernehmen“, and the tables that it reads."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from pricing import catalogue
from pricing.common.spreadsheets.writer import write_xlsx
from pricing.engine.errors import Refusal
from pricing.models import PriceRound, Tariff
from pricing.rounds.past.columns import columns_of
from pricing.rounds.past.reading import read_table
from tests.customers.netz import contract_on, load_netz

pytestmark = pytest.mark.django_db

Y2023, Y2024 = date(2023, 1, 1), date(2024, 1, 1)


@pytest.fixture
def version():
    return load_netz(rounds=False)[0]


def url_of(version):
    return f"/preisanpassungen/version/{version.pk}/bisher/"


def save(client, version, *lines, **head):
    seen = client.get(url_of(version)).context["seen"]
    data = {"side": "net", "seen": seen, "form-TOTAL_FORMS": len(lines), "form-INITIAL_FORMS": 0}
    for at, line in enumerate(lines):
        names = (f"form-{at}-{name}" for name in ("on", "p-ap.1", "v-ap.I"))
        data |= dict(zip(names, line, strict=False))
    return client.post(url_of(version), data | head, follow=True)


def approve(client, version):
    seen = client.get(url_of(version)).context["seen"]
    return client.post(f"{url_of(version)}freigeben/", {"seen": seen}, follow=True)


def recorded(version):
    records = catalogue.price_book(version).records
    return {on: str(record.prices["ap.1"]) for on, record in records.items()}


@pytest.mark.parametrize(
    "content",
    [
        "gültig ab\tArbeitspreis\tI\n01.01.2023\t121,50\t130\n01.01.2024\t130,00\t150",
        "Preise\n\nJahr;ap.1 in ct/kWh netto;Index;Notiz\n2023;12,15;130;x\n2024;13;150\n",
        ";ab 1.1.23;ab 1.1.24\nArbeitspreis (€/MWh);121,50 €/MWh;130,00\nI;130;150",
        "I;ap;Stand\n130;121,50;01.01.2023\n150;130;01.01.2024",
        "2023-01-01,121.50,130\n2024-01-01,130.00,150",
        write_xlsx(
            [["ab", "AP", "I"], [Y2023, Decimal("121.5"), 130], [Y2024, 130, 150]], title="A"
        ),
    ],
    ids=["pasted", "other unit", "across", "day last", "bare", "xlsx"],
)
def test_a_table_as_people_keep_it_reads_like_a_clean_one(version, content):
    read = read_table(content, columns_of(catalogue.definition(version)))
    assert read.figures == {
        Y2023: {"p-ap.1": Decimal("121.50"), "v-ap.I": 130},
        Y2024: {"p-ap.1": 130, "v-ap.I": 150},
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ab;ap\n01.01.2023;viel", "Zeile 2, Spalte B"),
        ("ab;ap\n01.01.2023;1\n01.01.2023;2", "Zeile 3, Spalte A: Dieser Tag steht doppelt"),
        ("ab;ap\n01.01.2023;1\n31.02.2024;2", "Zeile 3, Spalte A"),
        ("ab;Gas\n01.01.2023;1", "Erkannt werden: Arbeitspreis"),
        ("ab;ap in €/kW\n01.01.2023;1", "€/kW"),
        ("ap;I\n121;130", "mit einem Datum"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(version, content, message):
    with pytest.raises(Refusal, match=message):
        read_table(content, columns_of(catalogue.definition(version)))


def test_an_upload_fills_the_fields_and_saves_nothing(version, client_as):
    file = SimpleUploadedFile("a.csv", b"ab;Arbeitspreis brutto;Wetter\n01.01.2023;144,59;mild")
    page = client_as("Admin").post(url_of(version), {"read": "", "file": file})
    assert 'value="144,59"' in page.text
    assert '<option value="gross" selected>' in page.text
    assert "Nicht übernommen: „Wetter“" in page.text
    assert not PriceRound.objects.exists()


def test_one_approval_by_a_second_person_covers_the_table(version, client_as):
    clerk = client_as("Admin")
    contract_on(version)
    contract_on(version, date(2023, 6, 1), mwh="10")
    page = save(clerk, version, ("01.01.2023", "144,59"), ("1.1.24", "154,70", "150"), side="gross")

    assert [(str(r.charged), str(r.by_formula)) for r, _ in page.context["rows"]] == [
        ("121.50", "121.00"),
        ("130.00", "135.00"),
    ]
    effect = clerk.get(f"/vertraege/umsatz/bisher/{version.pk}/").context["days"]
    assert effect == [(Y2023, Decimal("10.00")), (Y2024, Decimal("-150.00"))]
    assert "eine zweite Person" in approve(clerk, version).text
    assert recorded(version) == {}
    assert clerk.get("/").text.count("Bisherige Preise, eingetragen") == 1
    approve(client_as("Freigabe"), version)
    assert recorded(version) == {Y2023: "121.50", Y2024: "130.00"}


def test_a_table_that_has_changed_since_it_was_seen_is_neither_saved_nor_approved(
    version, client_as
):
    clerk, approver = client_as("Admin"), client_as("Freigabe")
    save(clerk, version, ("01.01.2023", "121,50"))
    seen = approver.get(url_of(version)).context["seen"]
    save(clerk, version, ("01.01.2023", "12,15"))

    assert "inzwischen" in save(clerk, version, ("01.01.2023", "99"), seen=seen).text
    approver.post(f"{url_of(version)}freigeben/", {"seen": seen})
    assert recorded(version) == {}


def test_a_line_without_a_day_or_a_reader_saves_nothing(version, client_as):
    assert "Ab wann galten" in save(client_as("Admin"), version, ("", "121,50")).text
    assert save(client_as("Lesen"), version, ("01.01.2023", "121,50")).status_code == 403
    assert not PriceRound.objects.exists()


def test_pages_show_a_recorded_price_without_a_derivation(version, client_as):
    client = client_as("Admin")
    save(client, version, ("01.01.2023", "121,50"))
    approve(client_as("Freigabe"), version)
    Tariff.objects.update(is_public=True)
    recorded_round = PriceRound.objects.get()

    assert client.get(f"/preisanpassungen/{recorded_round.pk}/").url == url_of(version)
    assert client.get(f"/preisanpassungen/version/{version.pk}/2023-01-01/").url == url_of(version)
    sheet = client.get(version.get_absolute_url(), {"datum": "01.06.2023"}).text
    assert "121,50" in sheet
    workbench = client.get(f"/tarife/werkbank/{version.pk}/").text
    assert "verlangt wurde: 121,50" in workbench
    public = client.get("/preise/netz/").text
    assert "144,59" in public
    assert "Preisänderung" in public
    assert "Übernommene Preisänderung" in client.get(contract_on(version).get_absolute_url()).text
