"""Customer lists as other programs write them, and as Excel leaves them."""

import pytest

from customers.exchange.addresses import split_address
from customers.exchange.customers import CustomerReader
from customers.models import Customer, RetiredNumber
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list
from tests.pricing.common.spreadsheets.builders import xlsx

pytestmark = pytest.mark.django_db

HEAD = "Kd.-Nr.;Name;Straße;PLZ;Ort"
ADDRESS = {"street": "Weg 1", "postcode": "12345", "city": "Ort"}
ERIKA = ["Frau Dr. Erika von Muster", "Am Bach 5", "01067 Dresden"]
FIRM = ["Probe GmbH", "Postfach 1020", "1010 Wien", "ÖSTERREICH"]
EXPORTS = {
    "datev": '"EXTF";700;16;"Debitoren/Kreditoren";5\n'
    "Konto;Name (Adressattyp Unternehmen);Name (Adressattyp natürl. Person);"
    "Vorname (Adressattyp natürl. Person);Name (Adressattyp keine Angabe);Adressattyp;Anrede;"
    "Titel/Akad. Grad;Namensvorsatz;Adressart;Straße;Postfach;Postleitzahl;Ort;Land\n"
    "10001;;Muster;Erika;;1;Frau;Dr.;von;STR;Am Bach 5;;01067;Dresden;DE\n"
    "10002;Probe GmbH;;;;2;;;;PF;Ring 1;1020;1010;Wien;AT\n"
    "70001;Lieferant AG;;;;2;;;;STR;Weg 1;;12345;Ort;DE",
    "lexware": "Kundennummer;Matchcode;Anrede;Firma;Name;Vorname;Straße;Haus Nr.;Postfach;PLZ;Ort\n"
    "1;MUSTER;Frau Dr.;;von Muster;Erika;Am Bach;5;;1067;Dresden\n"
    "2;PROBE;Firma;Probe GmbH;;;;;Pf. 1020;A-1010;Wien",
    "sap": "|KUNNR|ANRED|NAME1|STRAS|PSTLZ|PFACH|PSTL2|ORT01|LAND1|\n|-----|\n"
    "|0000000001|Frau|Dr. Erika von Muster|Am Bach 5|01067|||Dresden|DE|\n"
    "|0000000002|Firma|Probe GmbH||1030|1020|1010|Wien|AUT|",
    "outlook": "Anrede,Vorname,Nachname,Firma,Straße geschäftlich,Ort geschäftlich,"
    "Postleitzahl geschäftlich,Land/Region geschäftlich,Straße privat,Ort privat,"
    "Postleitzahl privat,Geschlecht,Konto,Ort,Postfach geschäftlich\n"
    "Frau Dr.,Erika,von Muster,,Werk 1,Ort,12345,,Am Bach 5,Dresden,01067,Keine Angabe,,,\n"
    ",,,Probe GmbH,,Wien,1010,Austria,,,,Keine Angabe,,,1020",
    "google": "First Name,Last Name,Name Prefix,Organization Name,E-mail 1 - Value,"
    "Address 1 - Formatted,Address 1 - Street,Address 1 - City,Address 1 - Postal Code\n"
    'Erika,von Muster,Frau Dr.,,a@example.org ::: b@example.org,"Am Bach 5\n01067 Dresden",'
    'Am Bach 5,Dresden,01067\n,,,Probe GmbH,,"Postfach 1020\n1010 Wien\nAT",,,',
    "one column": 'Name;Anschrift\nFrau Dr. Erika von Muster;"Am Bach 5, 01067 Dresden"\n'
    "Probe GmbH;Postfach 1020, A-1010 Wien",
}


def run(content, **options):
    return run_list(CustomerReader(), content, **options)


def numbers():
    return sorted(Customer.objects.values_list("number", flat=True))


@pytest.mark.parametrize("program", EXPORTS)
def test_the_export_of_another_program_needs_no_mapping(program):
    assert run(EXPORTS[program]).errors == []
    assert [each.address_lines for each in Customer.objects.order_by("pk")] == [ERIKA, FIRM]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("Am Werk 7 12345 Bad Muster", ("", "Am Werk 7", "12345", "Bad Muster")),
        ("Halle 2, Am Werk 7, 12345 Ort", ("Halle 2", "Am Werk 7", "12345", "Ort")),
        ("Am Werk 7, Hinterhaus, 12345, Ort", ("Hinterhaus", "Am Werk 7", "12345", "Ort")),
        ("12345 Ort, Am Werk 7", ("", "Am Werk 7", "12345", "Ort")),
        ("Am Werk 7 - 9, 12345 Ort", ("", "Am Werk 7 - 9", "12345", "Ort")),
        ("Am Werk 7; 15230 Frankfurt / Oder", ("", "Am Werk 7", "15230", "Frankfurt / Oder")),
        ("Am Werk 7, 12345 Ort, Hinterhaus", ("Hinterhaus", "Am Werk 7", "12345", "Ort")),
    ],
)
def test_an_address_in_one_cell_is_taken_apart(text, parts):
    address = split_address(text)
    assert (address.extra, address.street, address.postcode, address.city) == parts
    assert address.country == ""


@pytest.mark.parametrize(
    ("form", "name"),
    [
        *[(form, "Kim Muster") for form in ("", "Frau/Herr", "divers", "0002", "Dr.")],
        ("", "Herr Max und Frau Erika Muster"),
    ],
)
def test_a_salutation_that_cannot_be_known_is_neutral(form, name):
    run(f"{HEAD};Anrede\n1;{name};Weg 1;12345;Ort;{form}")
    assert Customer.objects.get().letter_salutation.startswith("Guten Tag")


def test_a_state_is_no_country():
    assert run(f"{HEAD};Land\n1;Muster;Weg 1;80331;München;Bayern").entries[0].record.country == ""
    (error,) = run(f"{HEAD};Land\n2;Muster;Weg 2;80331;München;BY").errors
    assert "„BY“ kann ein Bundesland sein oder Belarus" in error


@pytest.mark.parametrize("house", ["Dez 14", "03. Mai", "1-Mar", "03.05.2025", "5:00 AM", "41974"])
def test_what_excel_made_of_a_house_number_is_refused(house):
    (error,) = run(f"{HEAD};Hausnummer\n1;Muster;Weg;12345;Ort;{house}").errors
    assert error.startswith(
        f"Zeile 2, Spalte F (Hausnummer): Excel hat aus der Hausnummer „{house}"
    )


@pytest.mark.parametrize(
    ("cells", "read"),
    [
        (["999", "1.001"], ["1001", "999"]),
        (["10,001", "1,0002E+04", "10003,00"], ["10001", "10002", "10003"]),
        (["1.001", "1.02"], ["1.001", "1.02"]),
    ],
)
def test_what_excel_made_of_a_customer_number_is_undone(cells, read):
    run(HEAD + "".join(f"\n{cell};Muster;Weg 1;12345;Ort" for cell in cells))
    assert numbers() == read


def test_a_number_that_is_stored_with_its_point_keeps_it():
    create_customer(number="1.001", last_name="Muster", **ADDRESS)
    assert run(f"{HEAD}\n1.001;Muster;Weg 2;12345;Ort").summary.startswith("0 neu, 1 geändert")


def test_every_sheet_is_read_or_named():
    head, address = HEAD.split(";"), ["Weg 1", 12345, "Ort"]
    report = run(
        xlsx(
            Hinweise=[["Bitte nicht ändern"]],
            Nord=[head, [1, "Muster", *address]],
            Süd=[["Name", "Kd.-Nr.", *head[2:], "Zähler"], ["Probe", 2, *address, "Z1"]],
            Alt=[head, [3, "Alt", *address]],
            hidden=["Alt"],
        )
    )
    assert numbers() == ["1", "2"]
    assert [sheet.name for sheet in report.outline.sheets if sheet.omission] == ["Hinweise", "Alt"]
    assert report.outline.columns_left_out == ["Zähler"]


def test_a_second_holder_is_read():
    run("Vorname;Nachname;Vorname 2;Straße;PLZ;Ort\nErika;Muster;Max;Weg 1;12345;Ort")
    assert Customer.objects.get().name == "Erika und Max Muster"


def test_a_list_brings_back_nobody_who_was_merged_erased_or_blocked():
    heir = create_customer(number="1", last_name="Muster", blocked_on="2025-01-01", **ADDRESS)
    RetiredNumber.objects.create(prefix="K", number="2", merged_into=heir)
    RetiredNumber.objects.create(prefix="K", number="3")
    report = run(HEAD + "".join(f"\n{number};Anders;Weg 1;12345;Ort" for number in "123"))
    assert report.summary == "0 neu, 0 geändert, 1 unverändert, 2 übergangen"
    assert [customer.name for customer in Customer.objects.all()] == ["Muster"]


def test_a_long_list_is_saved_whole_or_not_at_all(monkeypatch):
    monkeypatch.setattr("customers.exchange.lists.LINES_A_BATCH", 1)
    rows = f"{HEAD}\n;Ohne;Weg 1;12345;Ort\nK-10001;Mit;Weg 1;12345;Ort\n;Ohne;Weg 1;12345;Ort"
    assert len(run(f"{rows}\n;Falsch;Weg 1;123;Ort").errors) == 1
    assert numbers() == []
    assert run(rows).summary == "2 neu, 0 geändert, 0 unverändert"
    assert numbers() == ["K-10001", "K-10002"]
