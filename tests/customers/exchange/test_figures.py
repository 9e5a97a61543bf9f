"""Units, calculated amounts, ends and sites in contract lists."""

from datetime import date
from decimal import Decimal

import pytest

from customers.exchange.contracts import ContractReader
from customers.exchange.exports import ContractResource
from customers.models import Contract, ContractState, Termination
from pricing.common.spreadsheets.writer import write_csv
from pricing.engine.contracts.duration import Duration
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list
from tests.pricing.common.spreadsheets.builders import xlsx

pytestmark = pytest.mark.usefixtures("customer", "version")

HEAD, ROW = "Kundennummer;Beginn;kw", "0815;01.01.2023;15"


def run(content, **options):
    return run_list(ContractReader(tariff="probe"), content, **options)


def workbook(**cells):
    cells = {"Kundennummer": "0815", "Beginn": "01.01.2023", "kw": 15} | cells
    return xlsx(list(cells), list(cells.values()))


def state_of(content):
    report = run(content, dry_run=True)
    assert report.errors == []
    return report.entries[0].record


def test_a_unit_counts_wherever_it_stands():
    lists = {
        "heading": f"{HEAD};Verbrauch (MWh/a)\n{ROW};27,5",
        "name": f"{HEAD};verbrauch_mwh\n{ROW};27,500",
        "row below": f"{HEAD};Verbrauch\n;;[kW];[MWh]\n{ROW};27,5",
        "row above": f";;kW;MWh\n{HEAD};Verbrauch\n{ROW};27,5",
        "title": f"Verträge, Mengen in MWh\n{HEAD};Verbrauch\n{ROW};27,5",
        "column": f"{HEAD};ME;Verbrauch;ME\n{ROW};kW;27,5;MWh",
        "named column": f"Einheit Verbrauch;{HEAD};Verbrauch\nGJ;{ROW};99",
        "column without heading": f"{HEAD};Verbrauch\n{ROW};27,5;MWh",
        "cell": f"{HEAD};Verbrauch (kWh)\n{ROW};27,5 MWh",
        "format": workbook(kwh=(27.5, '0.0 "MWh"')),
    }
    read = {place: state_of(content).inputs for place, content in lists.items()}
    assert read == {place: {"kw": "15", "kwh": "27500"} for place in lists}


def test_a_conversion_is_told_and_shown():
    outline = run(f"{HEAD};Verbrauch;Einheit\n{ROW};27;MWh", dry_run=True).outline
    *_, figure, unit = outline.sheets[0].tables[0].columns
    assert (figure.samples[0].read, unit.target) == ("27.000 kWh", "unit")
    assert outline.notes == ["„Verbrauch“ wird von MWh in kWh umgerechnet."]


def test_a_unit_that_is_in_doubt_is_asked_for():
    lists = {
        "„m³“ lässt sich nicht in „kWh“ umrechnen": f"{HEAD};Verbrauch;Einheit\n{ROW};27;m³",
        "„kWh/Monat“ lässt sich nicht": f"{HEAD};Verbrauch (kWh/Monat)\n{ROW};2250",
        "„€/Jahr“ lässt sich nicht": f"{HEAD};kwh;Abschlag (€/Jahr)\n{ROW};1;1200",
        "zwei Einheiten": workbook(**{"Verbrauch (kWh)": (27, '0 "MWh"')}),
        "unklar, wofür „Einheit“": f"{HEAD};Verbrauch;Vorjahr;Einheit\n{ROW};27;26;MWh",
        "wird netto gebraucht": f"{HEAD};kwh;Preis ap brutto\n{ROW};1;10,71",
        "Sind „50“ Prozent?": f"{HEAD};kwh;Rabatt\n{ROW};1;50",
        "0,05 % oder 5 %": f"{HEAD};kwh;Rabatt %\n{ROW};1;0,05",
    }
    for message, content in lists.items():
        (error,) = run(content).errors
        assert message in error


def test_an_agreed_price_is_converted_and_a_discount_may_be_formatted_as_percent():
    own = state_of(workbook(kwh=1, Rabatt=(0.075, "0.0%"), **{"Preis ap (€/MWh)": 92.5})).own
    assert own.agreed_prices["ap"].price == Decimal("9.25")
    assert own.percent_discount.size == Decimal("7.5")


def test_calculated_amounts_are_rounded_and_typed_ones_are_not():
    state = state_of(workbook(kwh=80000 / 3, Abschlag=374.225, **{"Preis ap": (28 / 3, "0.000")}))
    assert (state.inputs["kwh"], state.instalment_amount) == ("26666,67", Decimal("374.23"))
    assert state.own.agreed_prices["ap"].price == Decimal("9.333")
    assert "höchstens 2 Nachkommastellen" in run(workbook(kwh=27.125)).errors[0]


def test_ends_are_read_as_billing_systems_mean_them():
    ends = dict.fromkeys(["00.00.0000", "31.12.2999", "31.12.99", "99991231", "b. a. w."])
    ends |= {"31.12.55": date(2055, 12, 31), "30.6.30": date(2030, 6, 30)}
    rows = "".join(f"\n{at};{ROW};1;{end}" for at, end in enumerate(ends))
    entries = run(f"Vertrag;{HEAD};kwh;Ende{rows}", dry_run=True).entries
    assert [entry.record.contract.ends_on for entry in entries] == list(ends.values())


def test_a_site_in_one_column_beats_the_customers_address_beside_it():
    site = "Halle 2, Am Werk 7, 12345 Musterstadt"
    report = run(f"{HEAD};kwh;Straße;Lieferstelle\n{ROW};1;Musterweg 1;{site}")
    assert (str(Contract.objects.get().site), report.outline.columns_left_out) == (site, ["Straße"])


def test_a_post_box_is_no_site():
    create_customer(number="2", company="Probe", street="Postfach 12", postcode="12345", city="Ort")
    assert "nur ein Postfach" in run(f"{HEAD};kwh\n2;01.01.2023;1;1").errors[0]


def test_a_mapped_column_keeps_the_unit_of_its_heading():
    run(f"{HEAD};Menge in MWh\n{ROW};27", mapped={"Menge in MWh": "consumption"})
    assert ContractState.objects.get().inputs["kwh"] == "27000"


def test_a_duration_survives_the_export(version):
    version.tariff.duration = Duration(term_months=60, notice_months=9)
    version.tariff.save()
    run(f"{HEAD};kwh;Laufzeit (Jahre);Kündigungsfrist (Monate);Rabatt\n{ROW};1;10;keine;0,5 %")
    exported = ContractResource().export(Contract.objects.all())
    Contract.objects.all().delete()
    assert run(write_csv([exported.headers, *exported])).errors == []
    contract = Contract.objects.get()
    assert contract.duration == Duration(term_months=120)
    assert contract.latest_state.own.percent_discount.size == Decimal("0.5")


def test_a_list_does_not_reopen_a_cancelled_contract(contract_with):
    end = date(2030, 1, 31)
    contract = contract_with(number="7", ends_on=end)
    Termination.objects.create(contract=contract, cause="customer", received_on=end, ends_on=end)
    (entry,) = run("Vertragsnummer;Ende\n7;").entries
    assert (entry.note, Contract.objects.get().ends_on) == (
        "Der Vertrag bleibt zum 31.01.2030 beendet",
        end,
    )
