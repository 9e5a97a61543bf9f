"""Own fields, from their definition through pages and lists to a merge and an erasure."""

import json
from datetime import date

import pytest
from django.urls import reverse

from customers.contracts.endings.owners import change_owner
from customers.contracts.operations import delete_contract
from customers.exchange import lists
from customers.exchange.combined import CombinedReader
from customers.exchange.contracts import ContractReader
from customers.exchange.customers import CustomerReader
from customers.exchange.exports import ContractResource, CustomerResource
from customers.models import Contract, Customer, OwnField, SearchWord, Site
from customers.own_fields import save_own_field
from customers.search import search_customers
from pricing.common.spreadsheets.writer import write_csv, write_xlsx
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.export import export_customer
from quotes.dossiers.merging import merge_customers
from tests.config.api.conftest import caller_as, errors_of  # noqa: F401
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list

HEAD = "KNr;Name;Straße;PLZ;Ort;Vertragsnummer;Beginn;kw;kwh;Mandat;Zählernummer;Buchungszeichen"
ERIKA = "7;Erika Muster;Weg 1;12345;Ort;A;01.03.2022;10;9000;M-55;004711;=Kasse"
ADDRESS = {"street": "Weg 1", "postcode": "12345", "city": "Ort"}


@pytest.fixture(autouse=True)
def _fields(version):
    fields = {"Mandat": "customer", "Zählernummer": "site", "Buchungszeichen": "contract"}
    for label, subject in fields.items():
        save_own_field(field=OwnField(label=label, subject=subject))


@pytest.fixture
def contract():
    assert run(ERIKA).errors == []
    return Contract.objects.get()


def run(*rows, **options):
    return run_list(CombinedReader(tariff="probe"), "\n".join([HEAD, *rows]), **options)


def values(number="A"):
    contract = Contract.objects.get(number=number)
    return contract.customer.own_fields | contract.site.own_fields | contract.own_fields


def found(text):
    return [each.number for each in search_customers(text)]


def test_one_list_fills_all_three_and_the_search_finds_each(contract):
    assert values() == {"mandat": "M-55", "zaehlernummer": "004711", "buchungszeichen": "=Kasse"}
    assert found("m-55") == found("4711") == found("kasse") == ["7"]
    delete_contract(contract=contract)
    assert found("kasse") == []


@pytest.mark.parametrize("write", [write_csv, lambda rows: write_xlsx(rows, title="Liste")])
def test_exports_have_the_columns_and_import_back_unchanged(contract, write):
    for resource, model, reader, cell in [
        (ContractResource, Contract, ContractReader, "004711"),
        (CustomerResource, Customer, CustomerReader, "M-55"),
    ]:
        exported = resource().export(model.objects.all())
        assert cell in exported[0]
        report = run_list(reader(), write([exported.headers, *exported]))
        assert report.summary == "0 neu, 0 geändert, 1 unverändert"
        assert report.outline.columns_left_out == []


def test_a_short_list_changes_and_clears_them_without_a_day(contract):
    report = run_list(ContractReader(), "Vertragsnummer;Zählernummer;Buchungszeichen\nA;0815;")
    assert report.entries[0].note == "Buchungszeichen: =Kasse → –; Zählernummer: 004711 → 0815"
    assert values() == {"mandat": "M-55", "zaehlernummer": "0815"}
    assert (found("815"), found("4711"), found("kasse")) == (["7"], [], [])
    (error,) = run_list(ContractReader(), "Vertragsnummer;Zählernummer\nA;1,23457E+11").errors
    assert "Spalte B (Zählernummer): Excel hat die Zahl" in error


@pytest.mark.parametrize("batch", [1, 1000])
def test_two_rows_of_one_site_may_leave_a_field_empty_but_not_disagree(monkeypatch, batch):
    monkeypatch.setattr(lists, "LINES_A_BATCH", batch)
    other = "7;Erika Muster;Weg 1;12345;Ort;B;01.03.2023;10;9000;;;"
    assert run(other, ERIKA, dry_run=True).fingerprint == run(other, ERIKA).fingerprint
    assert values("B") == {"mandat": "M-55", "zaehlernummer": "004711"}
    assert run(other, ERIKA).summary.startswith("Verträge 0 neu, 0 geändert, 2 unverändert")
    (error,) = run(ERIKA, other.replace(";;;", ";;99;")).errors
    assert "Dieselbe Lieferstelle steht in Zeile 2 mit „004711“" in error
    (error,) = run(ERIKA, other.replace(";;;", ";M-56;;")).errors
    assert "(Mandat): Derselbe Kunde steht in Zeile 2 mit „M-55“" in error


def test_the_pages_edit_and_show_them_as_text(contract, client_as):
    clerk, customer = client_as("Vertrieb"), contract.customer
    person = {"number": "7", "last_name": "Muster", **ADDRESS}
    clerk.post(f"/kunden/{customer.pk}/bearbeiten/", person | {"own-mandat": "<b>neu</b>"})
    clerk.post(f"/kunden/lieferstellen/{contract.site_id}/", ADDRESS | {"own-zaehlernummer": "Z 9"})
    amendment = {"number": "A", "site": contract.site_id, "starts_on": "01.03.2022"}
    amend = reverse("contracts:amend", args=[contract.pk])
    assert clerk.post(amend, amendment).status_code == 302
    assert values()["buchungszeichen"] == "=Kasse"
    clerk.post(amend, amendment | {"own-buchungszeichen": "Bank"})
    assert values() == {"mandat": "<b>neu</b>", "zaehlernummer": "Z 9", "buchungszeichen": "Bank"}
    page = clerk.get(customer.get_absolute_url()).text
    assert "&lt;b&gt;neu" in page
    assert "Zählernummer: Z 9" in page
    assert "<dt>Buchungszeichen</dt><dd>Bank" in clerk.get(contract.get_absolute_url()).text
    assert "Mandat: M-55" in clerk.get(f"/customers/customer/{customer.pk}/history/").text
    assert found("bank") == ["7"]


def test_an_administrator_renames_and_deletes_a_field(contract, client_as):
    admin, field = client_as("Admin"), OwnField.objects.get(key="zaehlernummer")
    for label in ("Abschlag", "ZÄHLERNUMMER", "Straße", "Verbrauch"):
        page = admin.post("/customers/ownfield/add/", {"label": label, "subject": "site"})
        assert "steht diese Überschrift schon für" in page.text
    admin.post(f"/customers/ownfield/{field.pk}/change/", {"label": "Zähler-Nr."})
    assert Site.objects.get().own_facts == {"Zähler-Nr.": "004711"}
    admin.post("/customers/ownfield/add/", {"label": "Zählernummer", "subject": "contract"})
    assert OwnField.objects.last().key == "zaehlernummer_2"
    assert "Einträge in diesem Feld" in admin.get(f"/customers/ownfield/{field.pk}/delete/").text
    admin.post(f"/customers/ownfield/{field.pk}/delete/", {"post": "yes"})
    assert (Site.objects.get().own_fields, found("4711")) == ({}, [])


def test_a_new_owner_gets_those_of_the_site_alone(contract):
    buyer = create_customer(last_name="Käufer", **ADDRESS)
    day = date(2023, 6, 1)
    new = change_owner(contract=contract, new_owner=buyer, on=day, today=day)
    assert values(new.number) == {"zaehlernummer": "004711"}


@pytest.mark.parametrize(("meter", "sites"), [("", 1), ("99", 2)])
def test_a_merge_loses_no_value(contract, meter, sites):
    run(f"8;Erika Muster;Weg 1;12345;Ort;B;01.03.2023;10;9000;M-1;{meter};")
    kept = Customer.objects.get(number="8")
    merge_customers(kept=kept, duplicate=contract.customer, by=None)
    assert values() == {"mandat": "M-1", "zaehlernummer": "004711", "buchungszeichen": "=Kasse"}
    assert (Site.objects.count(), found("4711")) == (sites, ["8"])
    assert "Mandat: M-55" in export_customer(customer=kept)["notes"][0]["text"]
    exported = ContractResource().export(Contract.objects.all())
    report = run_list(ContractReader(), write_csv([exported.headers, *exported]))
    assert report.summary == "0 neu, 0 geändert, 2 unverändert"


def test_they_are_in_the_data_export_and_gone_after_an_erasure(contract):
    exported = json.dumps(export_customer(customer=contract.customer))
    assert all(text in exported for text in ("M-55", "004711", "=Kasse"))
    Contract.objects.update(ends_on=date(2022, 12, 31))
    assert erase_customer(customer=contract.customer, today=date(2060, 1, 1)) == []
    tables = [SearchWord.objects, Customer.history, Site.history, Contract.history, Site.objects]
    assert not any(table.exists() for table in tables)


def test_the_api_reads_and_writes_them(contract, caller_as):  # noqa: F811
    api = caller_as("Vertrieb")
    assert api.read("/own-fields")["items"][0] == {
        "key": "mandat",
        "label": "Mandat",
        "subject": "customer",
    }
    assert api.send("/customers/7", {"phone": "1"}, method="patch").json()["own_fields"] == {
        "mandat": "M-55"
    }
    changed = api.send("/customers/7", {"own_fields": {"mandat": ""}}, method="patch")
    assert changed.json()["own_fields"] == {}
    new = {"last_name": "Neu", "number": "9", "own_fields": {"mandat": "M-9"}, **ADDRESS}
    assert api.send("/customers", new).json()["own_fields"] == {"mandat": "M-9"}
    body = {"customer": "9", "tariff": "probe", "starts_on": "2022-05-01", "number": "B"}
    body |= {"inputs": {"kw": 1, "kwh": 1}, "allow_overlap": True}
    refused = api.send("/contracts", body | {"own_fields": {"mandat": "x"}})
    assert list(errors_of(refused)) == ["own_fields.mandat"]
    api.send("/contracts", body | {"own_fields": {"buchungszeichen": "Bank"}})
    api.send("/contracts/B", {"site_own_fields": {"zaehlernummer": "Z9"}}, method="patch")
    reply = api.read("/contracts/B")
    assert reply["own_fields"] == {"buchungszeichen": "Bank"}
    assert reply["site"]["own_fields"] == {"zaehlernummer": "Z9"}
    assert found("bank z9") == ["9"]
