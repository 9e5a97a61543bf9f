from datetime import date
from decimal import Decimal

import pytest

from customers.contracts import revenue
from customers.contracts.history import PriceHistory
from customers.contracts.operations import change_contract
from customers.contracts.prices import ContractPrices
from customers.models import ContractState
from pricing import catalogue

Y2023, Y2024 = date(2023, 1, 1), date(2024, 1, 1)


def unit_prices(contract, day):
    state = contract.state_on(day)
    cost = ContractPrices(catalogue.price_book(state.version)).cost(state, day)
    return [str(line.unit_price.net) for line in cost.lines]


def test_a_contract_costs_its_recurring_lines_before_and_after_a_round(contract_with, version):
    state, prices = contract_with().latest_state, ContractPrices(catalogue.price_book(version))
    assert prices.cost_before(state, Y2024).yearly.net == Decimal("1540.00")
    assert prices.cost(state, Y2024).yearly.gross == Decimal("2082.50")
    assert prices.cost(state, Y2024).once.net == 0
    assert prices.book(state) is prices.general


def test_own_bases_are_adjusted_by_the_same_clause(contract_with):
    contract = contract_with(
        starts_on=date(2023, 6, 1),
        base_prices={"gp": Decimal("50.00"), "ap": Decimal("8.00")},
        base_values={"k.I": Decimal(125)},
    )
    assert unit_prices(contract, date(2023, 6, 1)) == ["50.00", "8.00"]
    assert unit_prices(contract, Y2024) == ["55.00", "8.80"]


def test_a_price_agreed_from_the_day_of_a_round_replaces_none(contract_with, version):
    state = contract_with(starts_on=Y2024, base_prices={"ap": Decimal("8.00")}).latest_state
    before = ContractPrices(catalogue.price_book(version)).cost_before(state, Y2024)
    assert [str(line.unit_price.net) for line in before.lines] == ["44.00", "8.00"]


class TestBasesThatBelongToTheStart:
    @pytest.fixture
    def tariff_text(self, tariff_text):
        return tariff_text.replace("at_contract_start = false", "at_contract_start = true")

    def test_each_contract_counts_from_its_own_start(self, contract_with):
        # 44,00 × (0,5 + 0,5 × 150/120) against 40,00 × (0,5 + 0,5 × 150/100)
        assert unit_prices(contract_with(starts_on=date(2023, 5, 1)), Y2024) == ["49.50", "12.38"]
        assert unit_prices(contract_with(starts_on=date(2022, 5, 1)), Y2024) == ["50.00", "12.50"]

    def test_a_lower_capacity_keeps_the_bases(self, contract_with, version):
        contract = contract_with()
        inputs = {"kw": "8", "kwh": "10000"}
        change_contract(contract=contract, starts_on=Y2023, version=version, inputs=inputs)
        assert unit_prices(contract, Y2024) == ["50.00", "12.50"]


def test_a_contract_runs_from_its_first_to_its_last_day(contract_with):
    running = [contract_with(), contract_with(ends_on=Y2024), contract_with(starts_on=Y2024)]
    contract_with(ends_on=date(2023, 12, 31))
    contract_with(starts_on=date(2024, 1, 2))
    assert [state.contract for state in ContractState.objects.running(on=Y2024)] == running


def test_the_history_follows_rounds_changes_and_moves(contract_with, version, next_version):
    contract = contract_with(starts_on=date(2015, 1, 1))
    lower = {"kw": "5", "kwh": "10000"}
    change_contract(contract=contract, starts_on=date(2023, 7, 1), version=version, inputs=lower)
    change_contract(
        contract=contract, starts_on=date(2025, 1, 1), version=next_version, inputs={"kwh": "10000"}
    )
    periods = PriceHistory(contract).periods()
    assert [(str(p.starts_on), *p.causes, str(p.cost.yearly.net)) for p in periods] == [
        ("2022-01-01", "Erster erfasster Stand", "1400.00"),
        ("2023-01-01", "Preisanpassung", "1540.00"),
        ("2023-07-01", "Vertragsänderung", "1320.00"),
        ("2024-01-01", "Preisanpassung", "1500.00"),
        ("2025-01-01", "Tarifwechsel", "2000.00"),
    ]


def test_a_rounds_revenue_is_added_up_in_steps(contract_with, version, client_as, monkeypatch):
    monkeypatch.setattr(revenue, "STEP", 2)
    contract_with()
    contract_with()
    contract_with(base_prices={"ap": Decimal("8.00")})
    contract_with(ends_on=Y2023)
    client, url = client_as("Lesen"), f"/vertraege/umsatz/{version.rounds.last().pk}/"
    first = client.get(url)
    assert "2 von 3 Verträgen" in first.text
    result = client.get(url, {"stand": first.context["token"]}).context["revenue"]
    figures = (result.before, result.after, result.change, result.percent)
    assert [str(figure) for figure in figures] == ["4400.00", "5000.00", "600.00", "13.6"]
    assert result.is_complete
