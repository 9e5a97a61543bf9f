"""Saved layouts of the file for billing, and the figures in the list of contracts."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.management import call_command
from django.urls import reverse

from customers.contracts.handover.layouts import billing_rows
from customers.models import BillingLayout, Contract, ContractState, LayoutColumn
from pricing.engine.errors import Refusal
from tests.customers.netz import contract_on, load_netz
from tests.examples import load_example
from tests.quotes.notices import helpers

DAY = date(2024, 1, 1)


@pytest.fixture
def version(db):
    version = load_netz()[0]
    contract_on(version, number="W-4711", instalment=Decimal(240))
    contract_on(version, number="W-4712", agreed="90")
    return version


def rows_with(*columns, is_per_contract=True):
    layout = BillingLayout(is_per_contract=is_per_contract)
    layout.columns = [LayoutColumn(source="Vertragsnummer", heading="NR"), *columns]
    rows = billing_rows(Contract.objects.all(), layout, on=DAY, until=None)
    return [";".join("" if cell is None else str(cell) for cell in row) for row in rows]


def layout_data(*columns, **fields):
    data = {"spalte-TOTAL_FORMS": len(columns), "spalte-INITIAL_FORMS": 0}
    for number, column in enumerate(columns):
        data |= {f"spalte-{number}-{name}": value for name, value in column.items()}
    return {"name": "Kasse", "is_per_contract": "True", **data, **fields}


def test_a_saved_layout_serves_the_rounds_last_step_and_the_command(client_as, version, tmp_path):
    clerk = client_as("Preispflege")
    data = layout_data(
        {"source": "netto", "price": "ap.1", "heading": "=AP", "position": 2},
        {"source": "Jahreskosten brutto"},
        {"source": "Vertragsnummer", "heading": "NR", "position": 1},
    )
    clerk.post(reverse("contracts:add_layout"), data)

    form = clerk.get(version.rounds.last().get_absolute_url()).context["export_form"]
    asked = {name: form[name].value() for name in ("datum", "tarif", "aufbau")}
    sent = clerk.get(reverse("contracts:export_prices"), asked | {"format": "csv"}).getvalue()
    out = tmp_path / "preise.csv"
    call_command("export_contract_prices", date="2024-01-01", layout="Kasse", out=str(out))

    assert sent == out.read_bytes()
    assert sent.decode("utf-8-sig").splitlines() == [
        "NR;'=AP;Jahreskosten brutto",
        "W-4711;135,00;3213,00",
        "W-4712;121,50;2891,70",
    ]


def test_a_row_for_each_price(version):
    columns = LayoutColumn(source="Schlüssel"), LayoutColumn(source="netto", heading="PREIS")
    assert rows_with(*columns, is_per_contract=False)[:3] == [
        "NR;Schlüssel;PREIS",
        "W-4711;ap.1;135.00",
        "W-4711;ap.2;",
    ]


def test_a_column_without_a_price_is_repeated_for_each(version):
    assert rows_with(LayoutColumn(source="netto"), LayoutColumn(source="Hinweis"))[:2] == [
        "NR;netto ap.1;netto ap.2;Hinweis",
        "W-4711;135.00;;ap.2: auf Anfrage",
    ]


def test_one_column_never_stands_for_two_zones(version):
    with pytest.raises(Refusal, match=r"W-4711 hat mehrere Preise .* ap\.1, ap\.2"):
        rows_with(LayoutColumn(source="netto", price="ap"))


def test_a_contract_that_cannot_be_priced_is_never_left_blank(client_as, version):
    ContractState.objects.filter(contract__number="W-4712").update(inputs={})

    with pytest.raises(Refusal, match="W-4712: Nicht berechenbar"):
        rows_with(LayoutColumn(source="netto"))
    assert "Nicht berechenbar" in rows_with(LayoutColumn(source="Hinweis"))[2]
    assert "W-4712" in client_as("Lesen").get("/customers/contract/").text


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([{"source": ""}], "mindestens eine Spalte"),
        ([*[{}] * 6, {"heading": "NR"}], "Was soll in dieser Spalte stehen?"),
        ([{"source": "Kunde"}, {"source": "Tarif", "heading": "Kunde"}], "steht doppelt"),
    ],
)
def test_an_unsound_layout_is_not_saved(client_as, columns, message):
    page = client_as("Preispflege").post(reverse("contracts:add_layout"), layout_data(*columns))

    assert message in page.text
    assert not BillingLayout.objects.exists()


def test_the_list_finds_part_of_a_number(client_as, version):
    def found(text):
        page = client_as("Lesen").get("/customers/contract/", {"q": text})
        return sorted(contract.number for contract in page.context["cl"].result_list)

    assert (found("471"), found("712"), found("w-4711")) == (
        ["W-4711", "W-4712"],
        ["W-4712"],
        ["W-4711"],
    )
    assert found("%") == []


def test_the_list_shows_size_and_cost_of_a_contracts_last_day(client_as):
    helpers.contract_on(load_example("herten"), ends_on=date(2021, 12, 31))
    page = client_as("Lesen").get("/customers/contract/").text.replace("\xa0", " ")

    assert [text in page for text in ("15 kW", "27.000 kWh", "2.293,88 €")] == [True] * 3
