"""The example tariffs where their sheets say more than their price tables."""

from datetime import date
from decimal import Decimal

import pytest

from pricing.models import IndexEdition
from pricing.rounds.operations import approve_round, calculate_round
from tests.customers.netz import timeline_of
from tests.examples import load_example
from tests.pricing.test_commands import reply
from tests.quotes.notices.helpers import contract_on

pytestmark = pytest.mark.django_db


def net_prices(*command):
    return {price["code"]: price["net"] for price in reply(*command)["prices"]}


def test_boeblingens_levies_move_on_the_very_first_day():
    load_example("boeblingen")
    moved = net_prices("adjust", "boeblingen", "--date", "2024-01-01")
    assert sorted(moved.values()) == ["0.37", "2.03"]


@pytest.mark.parametrize("code", ["boeblingen-garant", "boeblingen-komfort"])
def test_boeblingens_fixed_price_models_still_charge_for_heat(code):
    load_example(code)

    def yearly_net(*more):
        cost = reply("calculate", code, "--date", "2024-01-01", "leistung_kw=15", *more)
        return Decimal(cost["totals"]["yearly"]["net"])

    # 10 MWh × (110,80 + 1,575 + 0,29)
    assert yearly_net("verbrauch_kwh=10000") - yearly_net() == Decimal("1126.65")


def test_schmaleggs_levy_ends_in_july_2022():
    load_example("schmalegg")
    days = ["2022-06-30", "2022-07-01"]
    assert [net_prices("prices", "schmalegg", "--date", on)["pv-strom"] for on in days] == [
        "3.72",
        "0.00",
    ]


def test_schmalegg_counts_from_the_power_price_of_a_contracts_start(user_with):
    version = load_example("schmalegg")
    for code, period, value in [
        ("tv-v-eg7-stufe3", "2023-01", "3877.15"),
        ("investitionsgueter-jahr", "2023", "122.1"),
        ("schmalegg-netzstrom", "2022-01-01", "30"),
        ("schmalegg-netzstrom", "2022-07-01", "40"),
    ]:
        edition = IndexEdition.objects.get(series__code=code)
        edition.values.create(period=period, value=Decimal(value))
    contracts = [contract_on(version, starts_on=date(2022, month, 1)) for month in (3, 10)]
    draft = calculate_round(version=version, on=date(2023, 1, 1), by=None)
    approve_round(price_round=draft, by=user_with("Freigabe"))

    levels = [timeline_of(contract).level_on(date(2023, 1, 1)) for contract in contracts]
    assert [str(level.prices["arbeitspreis"].price) for level in levels] == ["6.00", "4.80"]
