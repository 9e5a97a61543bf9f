"""The bases that an offer prints are those from which the contract's rounds go on."""

import pytest

from pricing.engine.contracts.starting_bases import starting_bases
from tests.pricing.engine.contracts.network import contract, network


@pytest.mark.parametrize("kind", ["base_at_contract_start", "is_chained"])
@pytest.mark.parametrize(
    ("first_day", "base_price", "base_value"),
    [("2022-12-31", 100, 100), ("2023-01-01", 121, 130), ("2023-06-01", 121, 130)],
)
def test_a_round_counts_from_its_own_day(kind, first_day, base_price, base_value):
    start = starting_bases(contract(network(130, **{kind: True}), first_day), "ap.1")
    assert (start.base_price, start.bases["I"]) == (base_price, base_value)


def test_a_price_agreed_on_the_day_of_a_round_stands_for_its_values():
    start = starting_bases(contract(network(130), "2023-01-01", agreed="96.80"), "ap.1")
    assert (start.base_price, start.bases["I"], start.values["I"]) == (80, 100, 130)
