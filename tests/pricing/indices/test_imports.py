import hashlib
import io
import json
from contextlib import suppress

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.urls import reverse

from pricing.engine.errors import Refusal
from pricing.models import IndexMatch, IndexSeries, IndexValue
from tests.pricing.indices.files.test_layouts import CLASSIC, NEW_FLAT
from tests.pricing.indices.fixtures import series, store, stored

pytestmark = pytest.mark.django_db
INTO = ("--into", "verbraucherpreisindex")
VALUES = {"2022-12": "101,5", "2023-01": "102,0 p"}


@pytest.fixture
def run(tmp_path):
    def run(content, *options):
        path, out = tmp_path / "werte.csv", io.StringIO()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("import_indices", str(path), "--json", *options, stdout=out)
        return json.loads(out.getvalue())

    return run


def upload(client, text):
    data = {"file": SimpleUploadedFile("werte.csv", text.encode())}
    return client.post(reverse("admin:pricing_indexseries_import"), data, follow=True)


def test_a_dry_run_lists_the_series_and_names_what_it_leaves_out(run):
    reply = run(CLASSIC, "--dry-run")
    (found,) = reply["series"]
    assert reply["left_out"]["columns"][0] == "Veränderung zum Vormonat, in (%)"
    assert (found["label"], found["base"]) == ("Gas", "2020=100")
    assert found["values"] == {"2022-12": "101.5", "2023-01": "102.0"}


def test_a_known_genesis_code_finds_its_series(run):
    run(NEW_FLAT)
    assert stored(2020, "waermepreisindex") == VALUES


def test_a_match_is_remembered_and_a_second_import_changes_nothing(run):
    with pytest.raises(Refusal, match="--into"):
        run(CLASSIC)
    assert run(CLASSIC, *INTO)["new"] == 2
    history = IndexValue.history.count()
    assert run(CLASSIC)["unchanged"] == 2
    assert IndexValue.history.count() == history


def test_a_column_named_wert_is_never_matched_from_memory(run):
    run("Monat;Wert\n01/2023;100", *INTO, "--base-year", "2020")
    with pytest.raises(Refusal, match="Keine Reihe der Datei ist zugeordnet"):
        run("Monat;Wert\n02/2023;101", "--base-year", "2020")


@pytest.mark.parametrize("heading", ["Originalwert", "Messzahl", "Preisindex", "Erdgas"])
def test_a_match_rests_on_the_tables_title_too(run, heading):
    def table(title, month):
        return f"{title} (2020=100)\nStand: 15.{month}.2024\nMonat;{heading}\n{month}/2024;117,6"

    run(table("Verbraucherpreise bis Januar 2024", "01"), *INTO)
    with pytest.raises(Refusal, match="Keine Reihe der Datei ist zugeordnet"):
        run(table("Erzeugerpreise", "02"))
    run(table("Verbraucherpreise bis März 2024", "03"))
    assert list(stored(2020)) == ["2024-01", "2024-03"]


def test_a_general_heading_without_a_title_is_never_remembered(run):
    run("Monat;Originalwert (2020=100)\n01/2024;117,6", *INTO)
    assert not IndexMatch.objects.exists()


@pytest.mark.parametrize(("heading", "is_followed"), [("Erdgas", True), ("Originalwert", False)])
def test_a_match_of_the_first_release_holds_unless_its_heading_is_general(
    run, heading, is_followed
):
    key = hashlib.sha256(f"\n\n{heading.lower()}\n\nmonthly".encode()).hexdigest()
    IndexMatch.objects.create(key=key, series=series(), ignores_title=True)
    with suppress(Refusal):
        run(f"Preise der Haushalte (2020=100)\nMonat;{heading}\n01/2024;117,6")
    assert bool(stored(2020)) == is_followed


def test_a_price_is_converted_to_the_unit_of_its_series(run):
    run("gültig ab;Umlage in ct/kWh\n01.01.2027;0,250", "--into", "gasspeicherumlage")
    assert stored(None, "gasspeicherumlage")["2027-01-01"] == "2,5"


def test_columns_are_mapped_on_the_command_line_and_the_mapping_is_kept(run):
    text = "GJ;Per.;Lohn (2020=100);Köpfe\n2024;{};108,2;70"
    maps = ("GJ=Jahr", "per=Quartal", "Köpfe=", "Lohn (2020=100)=tarifverdienste-energie")
    reply = run(text.format(1), *(f"--map={word}" for word in maps), "--keep-map")
    assert reply["left_out"] == {"columns": ["Köpfe"], "sheets": []}
    run(text.format(2))
    assert list(stored(2020, "tarifverdienste-energie")) == ["2024-Q1", "2024-Q2"]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("Gaz=Wert", "„Gaz“ steht nicht in der Datei"),
        ("Gas=Wort", "Ziel „Wort“ nicht"),
        ("Gas", "Form"),
    ],
)
def test_a_mistyped_mapping_is_refused(run, word, message):
    with pytest.raises(Refusal, match=message):
        run(CLASSIC, "--dry-run", "--map", word)


def test_another_base_gets_an_edition_of_its_own(run):
    store({"2022-12": "120.6"}, 2015)
    run(CLASSIC, *INTO)
    assert (stored(2015), stored(2020)) == ({"2022-12": "120,6"}, VALUES)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("Monat;Gas\n01/2023;100", INTO, "kein Basisjahr"),
        (CLASSIC, (*INTO, "--base-year", "2015"), "laut Datei auf der Basis 2020=100"),
        (CLASSIC, ("--into", "heizoel-rheinschiene"), "passt nicht"),
        ("Monat;Öl\n;EUR/t\n01/2023;900", ("--into", "heizoel-rheinschiene"), "passt nicht"),
        (CLASSIC, ("--into", "tarifverdienste-energie"), "Turnus passt nicht"),
        ("Monat;A;B\n01/2023;1;2", INTO, "passen 2 Reihen"),
    ],
)
def test_values_never_land_where_they_do_not_fit(run, content, options, message):
    with pytest.raises(Refusal, match=message):
        run(content, *options)


def test_one_doubtful_value_stops_the_whole_file(run):
    text = "Monat;A (2020=100);B (2020=100)\n01/2023;100;100\n02/2023;101;1010"
    with pytest.raises(Refusal, match="Bestätigung"):
        run(text, "--into", "verbraucherpreisindex=A", "--into", "waermepreisindex=B")
    assert stored(2020) == {}


def test_dates_follow_the_series_they_go_into(run):
    run("Datum;Umlage\n01.01.2027;2,50", "--into", "gasspeicherumlage")
    assert stored(None, "gasspeicherumlage")["2027-01-01"] == "2,50"


@pytest.mark.parametrize("file_format", ["0", "1"])
def test_an_export_reads_back_the_same(run, client_as, file_format):
    store({"2022-12": "120.60", "2023-01": "121.050 p"}, 2015)
    store({"2023-01": "114.3"}, 2020)
    store({"2023-Q1": "104"}, 2020, "tarifverdienste-energie")
    url = reverse("admin:pricing_indexseries_export")
    client = client_as("Lesen")
    assert url in client.get(reverse("admin:pricing_indexseries_changelist")).text
    exported = client.post(url, {"format": file_format, "resource": "0"}).content
    columns = IndexValue.objects.values_list("edition", "period", "value", "is_provisional")
    before = list(columns.all())
    IndexValue.objects.all().delete()
    run(exported, "--confirm-jumps")
    assert list(columns.all()) == before


def test_the_preview_finds_one_series_among_hundreds(client_as):
    client = client_as("Preispflege")
    rows = "".join(f"GP19-{n};Ware {n};100,{n}\n" for n in range(100, 400))
    page = upload(client, f"Preise (2021=100)\nCode;Name;01/2023\n{rows}")
    assert "Und 285 weitere" in page.text
    url = page.request["PATH_INFO"]
    (offered,) = client.post(url, {"q": "ware 357"}).context["offered"]
    client.post(url, {f"series-{offered.at}": "neu", "import": ""})
    assert stored(2021, "gp19-357") == {"2023-01": "100,357"}
    assert IndexSeries.objects.filter(code__startswith="gp19").count() == 1
    assert "schon übernommen" in client.post(url, {"import": ""}, follow=True).text


def test_a_confirmation_lapses_when_the_stored_value_changes_meanwhile(client_as):
    client = client_as("Preispflege")
    store({"2022-12": "101.0"}, 2020, "waermepreisindex")
    page = upload(client, NEW_FLAT)
    assert "1 neu, 1 geändert, 0 unverändert" in page.text
    url, data = page.request["PATH_INFO"], {"series-0": series("waermepreisindex").pk, "import": ""}
    data |= {"reason": "Revision", "seen": page.context["confirmation"]["seen"].value()}
    store({"2022-12": "101.2"}, 2020, "waermepreisindex", reason="Kollegin")
    page = client.post(url, data)
    assert stored(2020, "waermepreisindex") == {"2022-12": "101,2"}
    client.post(url, data | {"seen": page.context["confirmation"]["seen"].value()})
    assert stored(2020, "waermepreisindex") == VALUES


def test_a_code_in_groups_of_digits_finds_its_series(run):
    run("Monat;GP19-3522 27 Erdgas (2021=100)\n01/2025;170,3")
    assert stored(2021, "erdgas-wiederverkaeufer") == {"2025-01": "170,3"}


def test_the_preview_lets_staff_set_another_base_year_than_the_files(client_as):
    client = client_as("Preispflege")
    page = upload(client, NEW_FLAT)
    assert "2020=100, wie in der Datei" in page.text
    data = {"series-0": series("waermepreisindex").pk, "base-0": "2021", "import": ""}
    client.post(page.request["PATH_INFO"], data)
    assert (stored(2020, "waermepreisindex"), stored(2021, "waermepreisindex")) == ({}, VALUES)


def test_an_unreadable_upload_says_why(client_as):
    page = upload(client_as("Preispflege"), "Monat;Gas\n01/2023;1\n02/2023;zwei")
    assert "Zeile 3, Spalte B: „zwei“ ist keine Zahl" in page.text
    assert "Werte übernehmen" not in page.text


def test_readers_cannot_import(client_as):
    assert upload(client_as("Lesen"), CLASSIC).status_code == 403
