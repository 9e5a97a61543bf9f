"""The tariff of `two_prices.toml` in the database, and lists of contracts on it."""

from datetime import date
from pathlib import Path

from customers.exchange.contracts import ContractReader
from customers.exchange.exports import ContractResource
from customers.models import Contract
from pricing.common.spreadsheets.writer import write_csv
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list
from tests.customers.netz import timeline_of
from tests.replay import published_tariff


def load_two_prices(*, from_start=False):
    """Its three versions, and the customer K1."""
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    if from_start:
        text = text.replace("contract_start = false", "contract_start = true")
        text = text.replace('base_value = "150"', 'base_value = "100"')
    create_customer(number="K1", last_name="Muster", street="Weg 1", postcode="12345", city="Ort")
    return list(published_tariff(text).versions.all())


def imported(*rows, dry_run=False):
    """Imports rows with the same keys, and returns the report."""
    content = write_csv([rows[0].keys(), *(row.values() for row in rows)])
    return run_list(ContractReader(tariff="zwei"), content, dry_run=dry_run)


def enter(number="T-1", **cells):
    """Imports one row without a fault."""
    usual = {"Vertragsnummer": number}
    if not Contract.objects.filter(number=number).exists():
        usual |= {"Kundennummer": "K1", "Beginn": "01.03.2022", "mwh": "20", "Straße": number}
        usual |= {"PLZ": "12345", "Ort": "Ort", "Tarifversion": "01.01.2022"}
    report = imported(usual | cells)
    assert report.errors == []
    return report


def exported():
    return ContractResource().export(Contract.objects.order_by("number")).dict


def net_prices(number, day):
    """The standing charge and the energy price."""
    timeline = timeline_of(Contract.objects.get(number=number))
    rows = timeline.price_list_on(date.fromisoformat(day)).rows
    return tuple(str(row.price.net) for row in rows if row.place)
