import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from openpyxl import Workbook, load_workbook

from customers.exchange.customers import CustomerReader
from customers.models import Customer
from customers.search import search_customers
from pricing.engine.errors import Refusal
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list

pytestmark = pytest.mark.django_db

CLEAN = """Kundennummer;Firma;Vorname;Nachname;Straße;Hausnummer;PLZ;Ort
0815;;Jörg;Müßig;Am Bach;5a;01067;Dresden
4711;Muster GmbH;;;Hauptstraße;12;80331;München
"""
LISTED = [
    ("0815", "Jörg Müßig", "Am Bach 5a", "01067", "Dresden"),
    ("4711", "Muster GmbH", "Hauptstraße 12", "80331", "München"),
]
HEAD = "Kd.-Nr.;Name;Straße;PLZ;Ort"


def run(content, **options):
    return run_list(CustomerReader(), content, **options)


def stored():
    customers = Customer.objects.order_by("number")
    return [(c.number, c.name, c.street, c.postcode, c.city) for c in customers]


def workbook(*rows):
    book, out = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("cp1252"),
        CLEAN.replace(";", "\t").encode("utf-16"),
        f"Kundenliste;;\nStand 01.01.2025\n\n{CLEAN}\nSumme: 2 Kunden\n",
        CLEAN.replace("01067", "1067"),
        CLEAN + CLEAN,
        f"{HEAD}\n0815;Müßig, Jörg;Am Bach 5a;D-01067;Dresden\n"
        "4711;Muster GmbH;Hauptstraße 12;80331;München",
        "Nr.;Name;Vorname;Str.;Nr.;PLZ/Ort\n0815;Müßig;Jörg;Am Bach;5a;01067 Dresden\n"
        "4711;Muster GmbH;;Hauptstraße;12;80331 München",
        workbook(
            ["Debitoren"],
            ["Kunde", "Name", "Strasse", "Haus-Nr.", "Postleitzahl", "Wohnort"],
            ["0815", "Herr Jörg Müßig", "Am Bach", "5a", 1067, "Dresden"],
            [4711, "Muster GmbH", "Hauptstraße", 12.0, 80331, "München"],
        ),
    ],
    ids=["clean", "ansi", "utf-16", "titles", "zero", "twice", "one name", "short", "xlsx"],
)
def test_a_list_saved_in_any_ordinary_way_reads_like_a_clean_one(content):
    assert run(content).errors == []
    assert stored() == LISTED
    assert search_customers("muessig").get().number == "0815"


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("Erika von der Muster", ("", "", "Erika", "von der Muster")),
        ("Frau Anna Lena Muster", ("", "frau", "Anna Lena", "Muster")),
        ("Familie Muster", ("", "familie", "", "Muster")),
        ("Turnverein Muster e. V.", ("Turnverein Muster e. V.", "", "", "")),
        ("Muster, Meier & Co. KG", ("Muster, Meier & Co. KG", "", "", "")),
        ("Frau Anna Schule", ("", "frau", "Anna", "Schule")),
        ("Herrn Dr. Max Verein", ("", "herr", "Max", "Verein")),
        ("HERR KARL WEG", ("", "herr", "KARL", "WEG")),
        ("Frau Holle GmbH", ("Frau Holle GmbH", "", "", "")),
        ("Praxis Frau Dr. Muster", ("Praxis Frau Dr. Muster", "", "", "")),
    ],
)
def test_a_name_in_one_cell_is_taken_apart(name, fields):
    run(f"{HEAD}\n1;{name};Weg 1;12345;Ort")
    parts = Customer.objects.values_list("company", "salutation", "first_name", "last_name")
    assert parts.get() == fields


@pytest.mark.parametrize(
    ("headings", "cells", "fields"),
    [
        ("Anrede;Name", "Frau;Anna Schule", ("", "frau", "Anna", "Schule")),
        ("Anrede;Name", "Frau;Schule, Anna", ("", "frau", "Anna", "Schule")),
        ("Anrede;Vorname;Nachname", "Herr;;Verein", ("", "herr", "", "Verein")),
        ("Vorname;Nachname", ";Frau Anna Schule", ("", "frau", "Anna", "Schule")),
        ("Anrede;Name", "Firma;Herr Max Muster", ("", "herr", "Max", "Muster")),
        ("Firma", "Herr Max Muster", ("", "herr", "Max", "Muster")),
        ("Firma;Nachname", "Frau Holle;", ("Frau Holle", "", "", "")),
        ("Anrede;Name", "Herr;Bäckerei Muster", ("Bäckerei Muster", "herr", "", "")),
        ("Anrede;Name", "Herr;Muster GmbH", ("Muster GmbH", "herr", "", "")),
    ],
)
def test_frau_or_herr_in_any_column_makes_a_person(headings, cells, fields):
    assert run(f"{headings};Straße;PLZ;Ort\n{cells};Weg 1;12345;Ort").errors == []
    parts = Customer.objects.values_list("company", "salutation", "first_name", "last_name")
    assert parts.get() == fields


def test_a_person_who_was_stored_as_a_firm_is_mended_and_not_doubled():
    create_customer(company="Frau Anna Schule", street="Weg 1", postcode="12345", city="Ort")
    run("Name;Straße;PLZ;Ort\nFrau Anna Schule;Weg 1;12345;Ort")
    assert Customer.objects.get().letter_salutation == "Sehr geehrte Frau Schule,"


@pytest.mark.parametrize(
    "cell",
    [
        "a@example.org; b@example.org",
        "a@example.org,b@example.org;",
        "a@example.org b@example.org",
        "a@example.org\nb@example.org",
        "a@example.org / b@example.org",
        "a@example.org oder b@example.org",
        "a@example.org ::: b@example.org",
        "a@example.org (privat) b@example.org (Büro)",
        "Muster, Erika <a@example.org>; Muster, Max <b@example.org>",
    ],
)
def test_of_two_email_addresses_the_first_is_taken_and_the_other_named(cell):
    (entry,) = run(f'{HEAD};E-Mail\n1;Muster;Weg 1;12345;Ort;"{cell}"').entries
    assert entry.note == "Als E-Mail gilt a@example.org, nicht übernommen: b@example.org"
    assert Customer.objects.get().email == "a@example.org"


def test_of_two_email_addresses_the_stored_one_stays_and_none_is_cut():
    line = f"{HEAD};E-Mail\n1;Muster;Weg 1;12345;Ort;"
    run(f"{line}b@example.org")
    assert run(f"{line}a@example.org, b@example.org").summary == "0 neu, 0 geändert, 1 unverändert"
    (error,) = run(f"{line}max muster@example.org, c@example.org").errors
    assert error.startswith("Zeile 2, Spalte F (E-Mail): „max muster@example.org“")


@pytest.mark.parametrize(
    ("row", "asks"),
    [
        ("Max Probe;Markt 2;54321;Stadt", True),
        ("Max Probe;Weg 1;12345;Ort", False),
        ("Frau Dr. Erika Mueller;Markt 2;54321;Stadt", False),
    ],
    ids=["someone else", "renamed", "moved"],
)
def test_another_name_at_another_address_needs_confirming(row, asks):
    address = {"street": "Weg 1", "postcode": "12345", "city": "Ort"}
    create_customer(
        number="7", first_name="Erika", last_name="Müller", second_last_name="Zwei", **address
    )
    assert run(f"{HEAD}\n7;{row}", dry_run=True).to_confirm == asks


@pytest.mark.parametrize(
    "again", [CLEAN, CLEAN.replace("0815", "815"), CLEAN.replace("Kundennummer", "Zähler")]
)
def test_a_repeat_makes_no_duplicates(again):
    run(CLEAN)
    assert run(again).summary == "0 neu, 0 geändert, 2 unverändert"
    assert stored() == LISTED


def test_a_newer_list_changes_only_the_columns_it_has():
    address = {"street": "Am Bach 5a", "postcode": "01067", "city": "Dresden"}
    create_customer(number="7", company="Muster AG", last_name="Chef", phone="0123", **address)
    (entry,) = run(f"{HEAD}\n7;Muster AG;Neuer Weg 2;01067;Dresden").entries
    assert entry.note == "Straße und Hausnummer: Am Bach 5a → Neuer Weg 2"
    customer = search_customers("neuer weg").get()
    assert (customer.last_name, customer.phone, customer.history.count()) == ("Chef", "0123", 2)


def test_a_foreign_postcode_keeps_its_four_digits():
    run(f"{HEAD};Land\n1;Muster;Ring 1;1010;Wien;Österreich\n2;Muster;Weg 1;1067;Dresden;DE")
    assert [row[3] for row in stored()] == ["1010", "01067"]


def test_errors_name_row_and_column_and_nothing_is_saved():
    report = run(
        f"Liste\n\n{HEAD}\n1;Gut;Weg 1;12345;Ort\n2;;Weg 1;12345;Ort\n3;Muster;Weg 1;123;Ort\n"
        "4;Muster;;12345;Ort\n1;Anders;Weg 1;12345;Ort\n5;Muster;Weg;1;12345;Ort\n"
        "1,23E+11;Muster;Weg 1;12345;Ort"
    )
    assert [error.partition(": ")[0] for error in report.errors] == [
        "Zeile 5, Spalte B (Name)",
        "Zeile 6, Spalte D (PLZ)",
        "Zeile 7, Spalte C (Straße)",
        "Zeile 8, Spalte A (Kd.-Nr.)",
        "Zeile 9",
        "Zeile 10, Spalte A (Kd.-Nr.)",
    ]
    assert "schon in Zeile 4" in report.errors[3]
    assert stored() == []


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Name;Straße;Ort\nMuster;Weg 1;Ort", "Zeile 1: Die Liste hat keine Spalte für „PLZ“"),
        (HEAD, "keine Zeile"),
        (CLEAN, "mehr als 2 Zeilen"),
    ],
)
def test_an_unusable_list_is_refused(content, message, monkeypatch):
    monkeypatch.setattr(CustomerReader, "max_rows", 2)
    with pytest.raises(Refusal, match=message):
        run(content)


def test_the_command_tries_a_list_without_saving_it(tmp_path, capsys):
    (path := tmp_path / "kunden.csv").write_text(CLEAN)
    call_command("import_customers", str(path), "--dry-run", "--json")
    keys = ("number", "name", "street", "postcode", "city")
    reply = json.loads(capsys.readouterr().out)
    assert [tuple(map(customer.get, keys)) for customer in reply["customers"]] == LISTED
    assert stored() == []
    call_command("import_customers", str(path))
    assert "Importiert: 2 neu" in capsys.readouterr().out


@pytest.mark.parametrize("choice", ["0", "1"], ids=["xlsx", "csv"])
def test_an_export_holds_no_formula_and_imports_unchanged(client_as, choice):
    run(CLEAN)
    create_customer(
        company="=SUMME(A1)", salutation="frau", last_name="@Muster", phone="+49 123",
        email="m@example.org", delivery="email", street="Weg 1", postcode="12345", city="Ort",
    )  # fmt: skip
    content = client_as("Lesen").post("/customers/customer/export/", {"format": choice}).content
    if choice == "0":
        cells = [cell for row in load_workbook(io.BytesIO(content)).active for cell in row]
        assert {cell.data_type for cell in cells if cell.value} == {"s"}
    else:
        assert ";'=SUMME(A1);Frau;;;'@Muster;" in content.decode()
    assert run(content).summary == "0 neu, 0 geändert, 3 unverändert"


def test_the_page_shows_a_preview_before_it_imports(client_as):
    def post(client, **data):
        upload = SimpleUploadedFile("kunden.csv", CLEAN.encode())
        return client.post("/kunden/import/", {"file": upload, **data}, follow=True)

    assert "Vorschau: 2 neu" in post(client_as("Vertrieb")).text
    assert post(client_as("Lesen"), confirm="1").status_code == 403
    assert stored() == []
    post(client_as("Vertrieb"), confirm="1")
    assert stored() == LISTED


def test_the_template_can_be_filled_in(client_as):
    template = client_as("Lesen").get("/kunden/import/vorlage.csv").getvalue()
    run(template + b"1;;Frau;Dr.;Erika;Muster;;Weg 1;12345;Ort")
    assert Customer.objects.get().letter_salutation == "Sehr geehrte Frau Dr. Muster,"


@pytest.mark.django_db(transaction=True)
def test_a_double_click_imports_a_list_once():
    def click(_):
        try:
            return run(CLEAN.replace("Kundennummer", "Zähler")).summary
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        summaries = sorted(pool.map(click, range(2)))
    assert summaries == ["0 neu, 0 geändert, 2 unverändert", "2 neu, 0 geändert, 0 unverändert"]
