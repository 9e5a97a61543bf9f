"""Customers and contracts from one list."""

import json
from datetime import date

import pytest
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from customers.exchange import lists
from customers.exchange.combined import CombinedReader
from customers.exchange.contracts import ContractReader
from customers.exchange.exports import ContractResource
from customers.models import Contract, Customer, RetiredNumber, Site
from pricing.common.spreadsheets.writer import write_csv
from pricing.engine.errors import Refusal
from quotes.dossiers.merging import merge_customers
from tests.customers.exchange.running import run_list

pytestmark = pytest.mark.usefixtures("version")

HEAD = "Kundennummer;Name;Straße;PLZ;Ort;E-Mail;Vertragsnummer;Beginn;kw;kwh"
HOME = "7;Erika Muster;Weg 1;12345;Ort;;A;01.03.2022;10;9000"
SHOP = "7;Erika Muster;Markt 2;12345;Ort;erika@example.org;B;01.04.2022;20;9000"
FIRM = "8;Probe GmbH;Werk 3;54321;Stadt;;C;01.05.2022;30;9000"


def run(*rows, head=HEAD, **options):
    return run_list(CombinedReader(tariff="probe"), "\n".join([head, *rows]), **options)


def stored():
    contracts = Contract.objects.order_by("starts_on")
    return [(c.number, c.customer.number, c.customer.street, c.site.street) for c in contracts]


def without(*columns):
    """The three rows, with these columns left out."""
    kept = [at for at, heading in enumerate(HEAD.split(";")) if heading not in columns]
    head, *rows = (";".join(r.split(";")[at] for at in kept) for r in (HEAD, HOME, SHOP, FIRM))
    return head, rows


@pytest.mark.parametrize("batch", [1, 1000])
def test_a_customer_has_the_address_of_the_first_row_and_a_site_for_each(monkeypatch, batch):
    monkeypatch.setattr(lists, "LINES_A_BATCH", batch)
    preview = run(HOME, SHOP, FIRM, HOME, dry_run=True)
    assert not Customer.objects.exists()
    report = run(HOME, SHOP, FIRM, HOME)
    assert report.fingerprint == preview.fingerprint
    assert report.summary == (
        "Verträge 3 neu, 0 geändert, 0 unverändert; Kunden 2 neu, 0 geändert, 0 unverändert"
    )
    assert report.entries[1].note == "Die Anschrift des Kunden bleibt Weg 1, 12345 Ort"
    assert stored() == [
        ("A", "7", "Weg 1", "Weg 1"),
        ("B", "7", "Weg 1", "Markt 2"),
        ("C", "8", "Werk 3", "Werk 3"),
    ]
    assert Customer.objects.get(number="7").email == "erika@example.org"


@pytest.mark.parametrize(
    "columns", [(), ("Kundennummer",), ("Vertragsnummer",), ("Kundennummer", "Vertragsnummer")]
)
def test_a_second_import_changes_nothing_in_any_order(columns):
    head, rows = without(*columns)
    preview = run(*rows, head=head, dry_run=True)
    assert run(*rows, head=head).fingerprint == preview.fingerprint
    before = stored(), Customer.history.count(), Site.objects.count()
    again = run(*reversed(rows), head=head)
    assert again.summary.startswith("Verträge 0 neu, 0 geändert, 3 unverändert; Kunden 0 neu, 0 ge")
    assert (stored(), Customer.history.count(), Site.objects.count()) == before


def test_the_export_imports_back_unchanged():
    run(HOME, SHOP, FIRM)
    exported = ContractResource().export(Contract.objects.all())
    report = run_list(CombinedReader(), write_csv([exported.headers, *exported]))
    assert report.summary == (
        "Verträge 0 neu, 0 geändert, 3 unverändert; Kunden 0 neu, 0 geändert, 2 unverändert"
    )


def test_rows_that_contradict_each_other_are_named_and_nothing_is_saved():
    assert run(HOME, FIRM, SHOP.replace("Erika", "Max")).errors == [
        "Zeile 4, Spalte B (Name): Derselbe Kunde steht in Zeile 2 mit „Erika Muster“, "
        "hier mit „Max Muster“."
    ]
    assert not Customer.objects.exists()


def test_a_fault_in_a_contract_keeps_the_customers_out_too():
    assert len(run(HOME, FIRM.replace("01.05.2022", "bald")).errors) == 1
    assert not Customer.objects.exists()


def test_a_later_contract_elsewhere_leaves_the_customers_address():
    run(HOME)
    (entry,) = run(SHOP).entries
    assert entry.note == (
        "Kunde: E-Mail: – → erika@example.org; Die Anschrift des Kunden bleibt Weg 1, 12345 Ort"
    )
    assert Customer.objects.get().street == "Weg 1"


def test_only_the_contract_at_home_takes_the_customers_address_along():
    run(HOME, SHOP)
    run(SHOP.replace("Markt 2", "Markt 4"), HOME)
    assert stored() == [("A", "7", "Weg 1", "Weg 1"), ("B", "7", "Weg 1", "Markt 4")]
    run(SHOP, HOME.replace("Weg 1", "Weg 1a"))
    assert stored() == [("A", "7", "Weg 1a", "Weg 1a"), ("B", "7", "Weg 1a", "Markt 2")]


@pytest.mark.parametrize(
    "addresses",
    [
        "Straße;PLZ;Ort;Lieferstelle Straße;Lieferstelle PLZ;Lieferstelle Ort",
        "Rechnungsstraße;Rechnung PLZ;Rechnung Ort;Straße;PLZ;Ort",
    ],
)
def test_a_postal_address_is_the_customers_and_either_stands_in_for_the_other(addresses):
    head = f"Kundennummer;Name;{addresses};Vertragsnummer;Beginn;kw;kwh"
    rows = [
        "7;Erika Muster;;;;Markt 2;12345;Ort;A;01.03.2022;10;9000",
        "7;Erika Muster;Weg 1;11111;Fern;Hof 5;12345;Ort;B;01.04.2022;10;9000",
        "8;Probe GmbH;Werk 3;54321;Stadt;;;;C;01.05.2022;10;9000",
    ]
    assert run(*rows, head=head).errors == []
    assert stored() == [
        ("A", "7", "Weg 1", "Markt 2"),
        ("B", "7", "Weg 1", "Hof 5"),
        ("C", "8", "Werk 3", "Werk 3"),
    ]
    assert run(*rows, head=head).summary.endswith("Kunden 0 neu, 0 geändert, 2 unverändert")
    (error,) = run(rows[1], rows[0].replace(";;;;", ";Weg 9;11111;Fern;"), head=head).errors
    assert "in Zeile 2 mit „Weg 1, 11111 Fern“, hier mit „Weg 9, 11111 Fern“" in error


def test_a_new_customer_does_not_get_a_number_that_a_later_row_brings():
    run(HOME.replace("7;", ";", 1), FIRM.replace("8;", "K-10001;", 1))
    assert [customer for _, customer, *_ in stored()] == ["K-10002", "K-10001"]


def test_a_known_number_with_another_name_and_address_is_a_question():
    run(HOME)
    report = run(FIRM.replace("8;", "7;", 1), dry_run=True)
    assert report.to_confirm == 1
    assert report.entries[0].note.startswith("Kunde: Anderer Name und andere Anschrift")
    assert "als bisher: 7." in report.outline.notes[-1]


def test_another_name_on_a_known_contract_is_a_question():
    head, (home, *_) = without("Kundennummer")
    run(home, head=head)
    report = run(home.replace("Erika Muster", "Max Käufer"), head=head, dry_run=True)
    assert report.to_confirm == 1
    assert "Eigentümerwechsel" in report.entries[0].note


def test_without_numbers_one_name_at_two_addresses_is_pointed_out():
    head, rows = without("Kundennummer")
    notes = [entry.note for entry in run(*rows, head=head).entries]
    assert notes == [
        "",
        "Kunde: Heißt wie der in Zeile 2, wird mit dieser Anschrift aber ein eigener",
        "",
    ]


def test_one_changed_cell_changes_the_customer_and_no_contract():
    run(HOME, SHOP)
    report = run(HOME, SHOP.replace("erika@", "post@"))
    assert report.summary == (
        "Verträge 0 neu, 0 geändert, 2 unverändert; Kunden 0 neu, 1 geändert, 0 unverändert"
    )
    assert (Customer.objects.get().email, Contract.history.count()) == ("post@example.org", 2)


def test_a_site_abroad_keeps_its_postcode():
    row = HOME.replace("12345;Ort", "6020;Innsbruck") + ";AT"
    assert run(row, head=f"{HEAD};Land").errors == []
    assert str(Site.objects.get()) == Customer.objects.get().address == "Weg 1, 6020 Innsbruck"
    assert run(row, head=f"{HEAD};Land").summary.count("1 unverändert") == 2


def test_an_erased_contract_does_not_bring_its_customer_back():
    RetiredNumber.objects.create(prefix="V", number="A")
    head, (home, *_) = without("Kundennummer")
    assert "1 übergangen" in run(home, head=head).summary
    assert not Customer.objects.exists()


def test_a_merged_customers_row_finds_the_contract_and_leaves_the_heir():
    run(HOME, FIRM)
    firm, person = Customer.objects.order_by("-number")
    merge_customers(kept=person, duplicate=firm, by=None)
    assert run(HOME, FIRM).summary.startswith("Verträge 0 neu, 0 geändert, 2 unverändert")
    assert Customer.objects.get().name == "Erika Muster"


def test_a_missing_column_is_one_message(customer):
    head, rows = without("kwh")
    (error,) = run(*rows, head=head).errors
    assert error.startswith("Zeile 2 und 2 weitere: Für „Verbrauch“ (kwh) fehlt eine Spalte.")
    many = "".join(f"\n{number};0815;01.03.2022;1;1" for number in range(1, 1201))
    (error,) = run_list(ContractReader(), f"Vertragsnummer;Kundennummer;Beginn;kw;kwh{many}").errors
    assert error.startswith("Zeile 2 und 1.199 weitere: Der Tarif fehlt.")
    head, rows = without("Name")
    with pytest.raises(Refusal, match="keine Spalte für „Nachname“"):
        run(*rows, head=head)


def test_the_command_maps_a_customers_column_and_names_the_customers(tmp_path, capsys):
    (path := tmp_path / "liste.csv").write_text(
        f"{HEAD}\n{HOME}".replace("Name", "Wer").replace("Straße", "Wo"), "utf-8"
    )
    options = ["--with-customers", "--tariff=probe", "--map=Wer=Name", "--map=Wo=Straße", "--json"]
    call_command("import_contracts", str(path), *options)
    reply = json.loads(capsys.readouterr().out)
    assert [(each["name"], each["outcome"]) for each in reply["customers"]] == [
        ("Erika Muster", "new")
    ]
    assert reply["contracts"][0]["site"] == "Weg 1, 12345 Ort"
    assert Contract.objects.get().starts_on == date(2022, 3, 1)


def test_the_page_previews_both_and_needs_the_right_to_change_customers(
    client_as, user_with, client
):
    def upload(client):
        file = SimpleUploadedFile("liste.csv", f"{HEAD}\n{HOME}\n{SHOP}".encode())
        data = {"file": file, "tariff": "probe", "with_customers": "on"}
        return client.post("/vertraege/import/", data)

    clerk = client_as("Vertrieb")
    preview = upload(clerk).url
    assert "Erika Muster (7, neu)" in clerk.get(preview).text
    user = user_with("Lesen")
    rights = Permission.objects.filter(codename__in=["add_contract", "change_contract"])
    user.user_permissions.set(rights)
    client.force_login(user)
    assert upload(client).status_code == client.post(preview, {"import": ""}).status_code == 403
    clerk.post(preview, {"import": ""})
    assert (Customer.objects.count(), Contract.objects.count()) == (1, 2)
