"""The small network of `netz.toml` in the database, and contracts on it."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from customers.contracts.operations import create_contract
from customers.contracts.timelines import Timelines
from customers.models import Contract, Customer
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms
from tests.customers.builders import create_customer
from tests.replay import published_tariff

MARCH = date(2022, 3, 1)


def load_netz(*, from_start=False, rounds=True):
    """Both its versions."""
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    if from_start:
        text = text.replace("contract_start = false", "contract_start = true")
    if not rounds:
        text = text.replace("rounds = [", "# [")
    return list(published_tariff(text).versions.all())


def contract_on(version, starts_on=MARCH, *, mwh="20", agreed=None, own=None, **details):
    customer = Customer.objects.first() or create_customer(
        number="K1", last_name="Mustermann", street="Weg 1", postcode="12345", city="Ort"
    )
    if agreed:
        own = OwnTerms(agreed_prices={"ap.1": AgreedPrice(Decimal(agreed), starts_on)})
    return create_contract(
        customer=customer,
        version=version,
        starts_on=starts_on,
        inputs={"mwh": mwh},
        own=own or OwnTerms(),
        **details,
    )


def timeline_of(contract):
    return Timelines().of(Contract.objects.get(pk=contract.pk))


def record_of(contract):
    return Timelines().record_of(Contract.objects.get(pk=contract.pk))


def due(contract):
    """The days of its due letters, with a star where one replaces an earlier word."""
    return [f"{letter.on}{'*' if letter.replaces else ''}" for letter in record_of(contract).due()]


def gross(contract, *days):
    timeline = timeline_of(contract)
    return [str(timeline.cost_on(date.fromisoformat(day)).yearly.gross) for day in days]
