"""Lists in the one preview and on the command line: mapping, background work, stale pages."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from customers.models import Contract, Customer
from pricing.engine.errors import Refusal
from tests.customers.builders import create_customer
from tests.pricing.common.imports.worker import work_off

pytestmark = pytest.mark.django_db

KNOWN = "Kd.-Nr.;Name;Straße;PLZ;Ort\n7;Erika Muster;Weg 1;12345;Ort"
UNKNOWN = "Akte;Wer;Wo;Zähler\n7;Erika Muster;Weg 1, 12345 Ort;Z-1"


def upload(client, content, route="/kunden/import/", **data):
    file = SimpleUploadedFile("liste.csv", content.encode())
    return client.post(route, {"file": file, **data}).url


@pytest.fixture
def command(tmp_path, capsys):
    def command(content, *options):
        (path := tmp_path / "liste.csv").write_text(content, "utf-8")
        call_command("import_customers", str(path), *options)
        return capsys.readouterr().out

    return command


def test_the_command_maps_columns_names_the_rest_and_keeps_the_mapping(command):
    with pytest.raises(Refusal, match=r"keine Spalte für „Nachname“.*--map"):
        command(UNKNOWN)
    mapping = ["--map=Akte=Kundennummer", "--map=Wer=Name", "--map=Wo=Anschrift"]
    assert "Nicht übernommene Spalten: Zähler" in command(UNKNOWN, *mapping, "--keep-map")
    reply = json.loads(command(UNKNOWN.replace("Weg 1", "Weg 2"), "--json"))
    assert reply["left_out"] == {"columns": ["Zähler"], "sheets": []}
    assert (reply["customers"][0]["outcome"], Customer.objects.get().street) == ("changed", "Weg 2")


def test_two_columns_for_one_thing_are_a_question(command):
    twice = "Name;Straße;PLZ;Ort;Stadt\nMuster;Weg 1;12345;Hier;Dort"
    with pytest.raises(Refusal, match="„Stadt“ bedeutet dasselbe wie „Ort“"):
        command(twice)
    command(twice, "--map", "Ort=")
    assert Customer.objects.get().city == "Dort"


def test_a_list_without_headings_is_mapped_by_letters(command):
    mapping = ["--map=Spalte A=Kundennummer", "--map=Spalte B=Name", "--map=Spalte C=Anschrift"]
    command("7;Erika Muster;Weg 1, 12345 Ort\n8;Max Muster;Weg 2, 12345 Ort", *mapping)
    assert Customer.objects.count() == 2


def test_a_large_list_is_read_and_saved_by_the_worker_in_the_users_name(client_as, monkeypatch):
    monkeypatch.setattr("pricing.common.imports.operations.LARGE_FILE", 10)
    client = client_as("Vertrieb")
    url = upload(client, KNOWN)
    assert "Wartet auf den Hintergrundprozess" in client.get(url).text
    work_off()
    assert "Vorschau: 1 neu" in client.get(url).text
    client.post(url, {"import": ""})
    assert not Customer.objects.exists()
    work_off()
    assert "Die Liste ist importiert: 1 neu" in client.get(url, follow=True).text
    assert Customer.objects.get().history.get().history_user is not None


def test_a_preview_that_no_longer_holds_is_shown_anew(client_as):
    client = client_as("Vertrieb")
    url = upload(client, KNOWN)
    create_customer(number="7", last_name="Anders", street="Weg 9", postcode="12345", city="Ort")
    page = client.post(url, {"import": ""}).text
    assert "haben sich geändert" in page
    assert "Nachname: Anders → Muster" in page
    assert Customer.objects.get().last_name == "Anders"


def test_another_name_at_another_address_needs_a_tick_and_the_command_says_so(client_as, command):
    create_customer(number="7", last_name="Anders", street="Weg 9", postcode="12345", city="Ort")
    warning = "einen anderen Namen und eine andere Anschrift als bisher: 7."
    assert warning in command(KNOWN, "--dry-run")
    assert warning in json.loads(command(KNOWN, "--dry-run", "--json"))["notes"][0]
    client = client_as("Vertrieb")
    url = upload(client, KNOWN)
    page = client.post(url, {"import": ""}).text
    assert "Bitte bestätigen" in page
    assert "1 Kunde bekommt einen anderen Namen" in page
    assert Customer.objects.get().last_name == "Anders"
    client.post(url, {"import": "", "confirmed": "on"})
    assert Customer.objects.get().last_name == "Muster"


def test_an_overlap_needs_a_tick(client_as, contract_with):
    contract_with()
    client, content = client_as("Vertrieb"), "Kd.-Nr.;Beginn;kw;kwh\n0815;01.01.2024;1;1"
    url = upload(client, content, "/vertraege/import/", tariff="probe")
    assert "Bitte bestätigen" in client.post(url, {"import": ""}).text
    assert Contract.objects.count() == 1
    client.post(url, {"import": "", "confirmed": "on"})
    assert Contract.objects.count() == 2
