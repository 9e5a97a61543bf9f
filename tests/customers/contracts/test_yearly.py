from datetime import date
from random import Random

import pytest

from customers.contracts.prices import ContractPrices
from customers.contracts.yearly import YearlyNet
from customers.models import ContractState
from pricing import catalogue
from pricing.engine.answers import read_answers
from pricing.engine.tariff import InputKind
from tests.examples import load_example

DAY = date(2025, 1, 1)


def some_answer(item, random):
    if item.kind is InputKind.FLAG:
        return random.choice(["ja", "nein"])
    if item.kind is InputKind.CHOICE:
        return random.choice(item.options).value
    return str(random.choice([0, 7, 7, 60, random.randrange(1000), random.randrange(90_000)]))


@pytest.mark.parametrize(
    "code", ["solar", "herten", "graefelfing", "boeblingen", "boeblingen-komfort", "schmalegg"]
)
def test_the_quick_sum_agrees_with_the_engine(db, code):
    prices, random = ContractPrices(catalogue.price_book(load_example(code))), Random(1)
    tariff = prices.general.tariff
    asked = [item for item in tariff.inputs if item.kind is not InputKind.DERIVED]
    quick, compared = YearlyNet(prices.level(ContractState(bases_since=DAY), DAY)), 0
    while compared < 80:
        texts = {item.name: some_answer(item, random) for item in asked}
        if not (answers := read_answers(tariff, texts)).errors:
            cost = prices.cost(ContractState(inputs=texts, bases_since=DAY), DAY)
            assert quick(answers.values) == (cost.yearly.net, not cost.on_request)
            compared += 1
