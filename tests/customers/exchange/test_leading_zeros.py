"""A spreadsheet drops the leading zeros of a number, and a billing system adds some."""

from datetime import date

import pytest

from customers.exchange.contracts import ContractReader
from customers.exchange.customers import CustomerReader
from customers.models import Contract, Customer
from quotes.dossiers.erasure import erase_customer
from quotes.dossiers.merging import merge_customers
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list

pytestmark = pytest.mark.django_db

SPELLINGS = [("00706", "706"), ("00706", "0706"), ("706", "00706"), ("706".zfill(20), "706")]


def customer(number, name="Muster"):
    address = {"street": f"{name}weg 1", "postcode": "12345", "city": "Ort"}
    return create_customer(number=number, last_name=name, **address)


def customers(*rows):
    lines = (f"{row};12345;Ort" for row in rows)
    return run_list(CustomerReader(), "\n".join(["Kd.-Nr.;Name;Straße;PLZ;Ort", *lines]))


def contracts(*rows):
    lines = (f"{row};probe;01.01.2023;1;1" for row in rows)
    head = "Vertragsnummer;Kundennummer;Tarif;Beginn;kw;kwh"
    return run_list(ContractReader(), "\n".join([head, *lines]))


@pytest.mark.parametrize(("stored", "listed"), SPELLINGS)
def test_a_customer_is_found_after_a_move(stored, listed):
    customer(stored)
    assert customers(f"{listed};Muster;Markt 2").summary == "0 neu, 1 geändert, 0 unverändert"
    assert Customer.objects.values_list("number", "street").get() == (stored, "Markt 2")


def test_a_like_number_does_not_overwrite_someone_else():
    customer("00706")
    (entry,) = customers("706;Probe;Markt 2").entries
    assert (entry.outcome, entry.note) == ("neu", "Ähnliche Nummer wie Kunde 00706, Muster")


def test_a_list_with_both_spellings_means_two_customers():
    customer("00706")
    report = customers("706;Muster;Markt 2", "00706;Muster;Musterweg 1")
    assert report.summary == "1 neu, 0 geändert, 1 unverändert"


@pytest.mark.parametrize(("stored", "listed"), SPELLINGS)
def test_a_contract_list_finds_its_customer_each_time(version, stored, listed):
    owner = customer(stored)
    assert contracts(f"T-1;{listed}").summary == "1 neu, 0 geändert, 0 unverändert"
    assert contracts(f"T-1;{listed}").summary == "0 neu, 0 geändert, 1 unverändert"
    assert Contract.objects.get().customer == owner


def test_a_contract_is_found_with_its_customer_or_none_but_not_with_another(version):
    customer("1"), customer("2", "Probe")
    contracts("0042;1")
    assert [contracts(row).entries[0].outcome for row in ("42;1", "42;", "42;2")] == [
        "unverändert",
        "unverändert",
        "neu",
    ]


def test_two_candidates_are_a_question(version):
    customer("0706"), customer("00706", "Probe")
    question = "„706“ kann „00706“ oder „0706“ sein."
    assert question in contracts("T-1;706").errors[0]
    assert question in customers("706;Muster;Probeweg 1").errors[0]
    contracts("0706;0706", "00706;00706")
    assert f"Spalte A (Vertragsnummer): {question}" in contracts("706;").errors[0]


def test_merged_and_erased_customers_do_not_come_back(version):
    kept = merge_customers(kept=customer("1"), duplicate=customer("00706"), by=None)
    erase_customer(customer=customer("00707", "Probe"), today=date(2024, 1, 1))
    notes = [entry.note for entry in customers("706;Muster;Weg 1", "707;Probe;Weg 2").entries]
    assert notes == ["Ist im Kunden 1 aufgegangen", "Wurde gelöscht"]
    assert contracts("T-1;706", "T-2;707").summary.endswith("1 übergangen")
    assert Contract.objects.get().customer == Customer.objects.get() == kept
