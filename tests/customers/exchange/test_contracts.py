import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from customers.exchange.contracts import ContractReader
from customers.models import Contract, ContractState, Site
from customers.search import search_customers
from pricing.engine.contracts.terms import BasePrice, BaseValue, OwnTerms
from tests.customers.exchange.running import run_list

pytestmark = pytest.mark.usefixtures("customer", "version")

HEAD = "Vertragsnummer;Kundennummer;Tarif;Beginn;Abschlag;kw;kwh"
CLEAN = f"{HEAD}\n007;0815;probe;15.03.2022;1.050,00;9,3;27.000\n"


def run(content, **options):
    return run_list(ContractReader(**options), content)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN + CLEAN,
        "Bestand\n\nVertrags-Nr.;Kd.-Nr.;Tarif;Start;Abschlag (€);Leistung (kW);Verbrauch\n"
        "007;815;Probewärme;15.3.22;1050 €;9,3 kW;27 000\nSumme;1".encode("cp1252"),
        HEAD.replace(";", ",") + '\n007,0815,PROBE,2022-03-15,"1,050.00",9.3,"27,000"',
    ],
    ids=["clean", "twice", "billing", "english"],
)
def test_a_list_saved_in_any_ordinary_way_reads_like_a_clean_one(content, version):
    assert run(content).errors == []
    state = ContractState.objects.get()
    assert (state.contract.number, state.starts_on) == ("007", date(2022, 3, 15))
    assert (state.version, state.inputs) == (version, {"kw": "9,3", "kwh": "27000"})
    assert state.instalment.amount == Decimal("1050.00")


@pytest.mark.parametrize("again", ["007", "7", ""])
def test_a_repeat_makes_no_duplicates(again):
    run(CLEAN)
    assert run(CLEAN.replace("007", again)).summary == "0 neu, 0 geändert, 1 unverändert"
    assert (Contract.objects.count(), Site.objects.count()) == (1, 1)


@pytest.mark.parametrize("end", ["", "-", "unbefristet", "31.12.9999"])
def test_an_open_end_is_understood(end):
    assert run(f"{HEAD};Ende\n1;0815;probe;01.01.2023;;1;1;{end}").errors == []
    assert Contract.objects.get().ends_on is None


def test_a_row_brings_its_site_and_its_own_bases(customer):
    run(
        "Kd.-Nr.;Beginn;kw;kwh;Straße;Hausnummer;PLZ;Ort;Basispreis ap;Basiswert k.I\n"
        "0815;01.01.2023;10;9000;Am Hang;3;1069;Dresden;8,50;120,0",
        tariff="probe",
    )
    state = ContractState.objects.get()
    assert str(state.contract.site) == "Am Hang 3, 01069 Dresden"
    assert state.own.base_prices == {"ap": BasePrice(Decimal("8.50"), date(2023, 1, 1))}
    assert state.own.base_values == {"k.I": BaseValue(Decimal("120.0"), date(2023, 1, 1))}
    assert search_customers("hang").get() == customer


def test_a_known_contract_changes_only_from_a_date():
    run(CLEAN)
    (error,) = run("Vertragsnummer;kwh\n007;20000").errors
    assert "„Gültig ab“" in error
    (entry,) = run("Vertragsnummer;kwh;Gültig ab;Ende\n007;20000;01.01.2024;31.12.2030").entries
    assert entry.note == (
        "Ende: – → 31.12.2030; Änderung ab 01.01.2024; Verbrauch: 27.000\xa0kWh → 20.000\xa0kWh"
    )
    assert run(CLEAN).entries[0].note == "Die Änderung ab 01.01.2024 bleibt bestehen."
    contract = Contract.objects.get()
    assert contract.ends_on == date(2030, 12, 31)
    assert [(state.inputs, state.instalment.amount) for state in contract.states.all()] == [
        ({"kw": "9,3", "kwh": "27000"}, 1050),
        ({"kw": "9,3", "kwh": "20000"}, 1050),
    ]


@pytest.mark.parametrize(
    ("row", "error"),
    [
        ("2;99;probe;01.01.2023;;1;1", "Spalte B (Kundennummer): Den Kunden „99“ gibt es nicht"),
        ("2;0815;gas;01.01.2023;;1;1", "Spalte C (Tarif): Den Tarif „gas“ gibt es nicht"),
        ("2;0815;probe;31.02.2023;;1;1", "Spalte D (Beginn): „31.02.2023“ ist kein Datum"),
        ("2;0815;probe;;;1;1", "Spalte D (Beginn): Für einen neuen Vertrag fehlt"),
        ("2;0815;probe;01.01.2023;-5;1;1", "Spalte E (Abschlag): Der Abschlag muss"),
        ("2;0815;probe;01.01.2023;;1.050;1", "Spalte F (kw): „1.050“ ist nicht eindeutig"),
        ("2;0815;probe;01.01.2023;;1;27,000", "Spalte G (kwh): „27,000“ ist nicht eindeutig"),
        ("#NV;0815;probe;01.01.2023;;1;1", "Spalte A (Vertragsnummer): „#NV“ ist eine Fehler"),
        ("2;0815;probe;01.01.0223;;1;1", "Spalte D (Beginn): Das Jahr 223"),
        ("2;0815;probe;01.01.2023;;1;", "Spalte G (kwh): Bitte angeben"),
        ("1;0815;probe;01.01.2023;;2;2", "Spalte A (Vertragsnummer): Dieser Vertrag steht"),
    ],
)
def test_errors_name_row_and_column_and_nothing_is_saved(row, error):
    (found,) = run(f"{HEAD}\n1;0815;probe;01.01.2023;;1;1\n{row}").errors
    assert found.startswith(f"Zeile 3, {error}")
    assert (Contract.objects.count(), Site.objects.count()) == (0, 0)


@pytest.mark.parametrize("choice", ["0", "1"], ids=["xlsx", "csv"])
def test_an_export_imports_unchanged(contract_with, next_version, client_as, choice):
    own = OwnTerms(base_prices={"ap": BasePrice(Decimal("8.50"), date(2022, 1, 1))})
    contract_with(inputs={"kw": "1,050", "kwh": "9000"}, own=own)
    contract_with(starts_on=date(2001, 1, 1), ends_on=date(2030, 1, 1), instalment=Decimal(0))
    contract_with(version=next_version, starts_on=date(2025, 2, 1), inputs={"kwh": "1"})
    content = client_as("Lesen").post("/customers/contract/export/", {"format": choice}).content
    report = run(content)
    assert (report.errors, report.summary) == ([], "0 neu, 0 geändert, 3 unverändert")
    Contract.objects.all().delete()
    assert run(content).summary == "3 neu, 0 geändert, 0 unverändert"
    first = Contract.objects.get(number="V-10001").latest_state
    assert (Decimal(first.inputs["kw"].replace(",", ".")), first.own.base_prices["ap"].price) == (
        Decimal("1.05"),
        Decimal("8.50"),
    )


def test_the_template_names_the_tariffs_inputs(client_as):
    template = client_as("Lesen").get("/vertraege/import/vorlage/probe.csv").getvalue()
    assert template.decode().endswith(";kw;kwh\r\n")


def test_more_rows_take_no_more_queries():
    def queries(numbers):
        rows = "".join(f"\n{number};0815;probe;01.01.2023;;1;1" for number in numbers)
        with CaptureQueriesContext(connection) as captured:
            assert run(HEAD + rows).errors == []
        return len(captured)

    queries([1])
    assert queries(range(10, 12)) == queries(range(20, 60))


def test_the_command_tries_a_list_without_saving_it(tmp_path, capsys):
    (path := tmp_path / "vertraege.csv").write_text(CLEAN)
    call_command("import_contracts", str(path), "--dry-run", "--json")
    (contract,) = json.loads(capsys.readouterr().out)["contracts"]
    assert (contract["customer"], contract["instalment"]) == ("0815", "1050.00")
    assert not Contract.objects.exists()
