from datetime import date
from decimal import Decimal

import pytest

from customers.contracts import moves
from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, amend_contract, change_contract, withdraw_change
from customers.models import Contract, ContractState
from customers.operations import delete_customer, site_at
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue, OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from tests.customers.builders import create_customer

JULY, Y2025 = date(2023, 7, 1), date(2025, 1, 1)
START = date(2022, 1, 1)


def lower(contract, starts_on=JULY, kw="5"):
    version, inputs = contract.latest_state.version, {"kw": kw, "kwh": "10000"}
    return change_contract(
        contract=contract, change=Change(starts_on=starts_on, version=version, inputs=inputs)
    )


def capacity_on(day):
    return ContractState.objects.running(on=day).get().inputs["kw"]


def test_a_new_contract_gets_a_number_and_the_customers_address(contract_with):
    contract = contract_with(instalment=Decimal(140))
    assert (contract.number, str(contract.site)) == ("V-10001", "Musterweg 1, 01067 Dresden")
    assert contract.latest_state.inputs == {"kw": "10", "kwh": "10000"}
    with pytest.raises(Refusal, match="bleibt erhalten"):
        delete_customer(customer=contract.customer)


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({"inputs": {"kw": "10"}}, "Verbrauch"),
        ({"ends_on": date(2021, 12, 31)}, "endet am 31.12.2021"),
        ({"instalment": Decimal(-1)}, "Abschlag"),
        ({"own": OwnTerms(base_values={"k.X": BaseValue(Decimal(1), START)})}, "keine Basis „k.X“"),
        ({"own": OwnTerms(base_values={"k.I": BaseValue(Decimal(0), START)})}, "größer als 0"),
        (
            {"own": OwnTerms(base_values={"k.I": BaseValue(Decimal(1), JULY)})},
            "spätestens seit dem 01.01.2022",
        ),
        ({"own": OwnTerms(agreed_prices={"ap": AgreedPrice(Decimal(8), JULY)})}, "spätestens"),
        (
            {"own": OwnTerms(agreed_prices={"anschluss": AgreedPrice(Decimal(8), JULY)})},
            "keinen Preis",
        ),
        ({"own": OwnTerms(discounts=(Discount(size=Decimal(101)),))}, "höchstens 100 %"),
        ({"number": "V-10001"}, "schon vergeben"),
    ],
)
def test_a_faulty_contract_is_refused(contract_with, details, message):
    contract_with()
    with pytest.raises(Refusal, match=message):
        contract_with(**details)
    assert Contract.objects.count() == 1


def test_a_contract_cannot_supply_anothers_site(contract_with):
    other = create_customer(last_name="Meier", street="Weg 2", postcode="12345", city="Ort")
    with pytest.raises(Refusal, match="anderen Kunden"):
        contract_with(site=site_at(customer=other))


def test_inputs_change_from_a_date_and_the_change_can_be_corrected_or_withdrawn(contract_with):
    contract = contract_with()
    lower(contract)
    assert (capacity_on(date(2023, 6, 30)), capacity_on(JULY)) == ("10", "5")
    corrected = lower(contract, kw="6")
    assert (capacity_on(JULY), contract.states.count()) == ("6", 2)
    withdraw_change(state=corrected)
    assert capacity_on(JULY) == "10"
    with pytest.raises(Refusal, match="Nur die letzte Änderung"):
        withdraw_change(state=contract.latest_state)


@pytest.mark.parametrize(
    ("day", "kw", "message"),
    [
        (date(2023, 6, 1), "4", "nicht davor"),
        (date(2024, 1, 1), "5", "ändert sich nichts"),
        (Y2025, "4", "endet am 31.12.2024"),
    ],
)
def test_a_senseless_change_is_refused(contract_with, day, kw, message):
    contract = contract_with(ends_on=date(2024, 12, 31))
    lower(contract)
    with pytest.raises(Refusal, match=message):
        lower(contract, day, kw)


def test_a_corrected_start_moves_the_first_state_and_the_bases(contract_with):
    contract = contract_with(own=OwnTerms(base_prices={"ap": BasePrice(Decimal(8), START)}))
    lower(contract)
    rest = {"contract": contract, "number": "7", "site": contract.site, "ends_on": None}
    amend_contract(starts_on=date(2023, 2, 1), **rest)
    first, second = contract.states.all()
    assert (first.starts_on, second.starts_on) == (date(2023, 2, 1), JULY)
    assert first.own.base_prices["ap"].since == date(2023, 2, 1)
    with pytest.raises(Refusal, match="vor der Änderung"):
        amend_contract(starts_on=JULY, **rest)


def test_a_bulk_move_takes_those_that_fit_and_names_the_others(contract_with, next_version):
    fits = contract_with(instalment=Decimal(140))
    contract_with(inputs={"kw": "10", "kwh": "60000"})
    own = contract_with(own=OwnTerms(base_prices={"gp": BasePrice(Decimal(8), START)}))
    contract_with(ends_on=JULY)
    everything = {"contracts": Contract.objects.all(), "version": next_version, "on": Y2025}
    reasons = [reason for _, reason in move_contracts(**everything).refused]
    for reason, words in zip(
        reasons, ["zu viel", "eigener Preis für Grundpreis", "endet am"], strict=True
    ):
        assert words in reason
    assert fits.state_on(date(2024, 12, 31)).version != next_version
    moved = fits.state_on(Y2025)
    assert (moved.version, moved.inputs) == (next_version, {"kwh": "10000"})
    assert moved.instalment.amount == 140

    assert len(move_contracts(**everything, drop_own_bases=True).successions) == 1
    assert own.latest_state.base_prices == {}


def test_a_very_large_move_goes_on_where_it_stopped(contract_with, next_version, monkeypatch):
    monkeypatch.setattr(moves, "MAX_MOVES", 1)
    contract_with()
    contract_with()
    everything = {"contracts": Contract.objects.all(), "version": next_version, "on": Y2025}
    assert [move_contracts(**everything).has_more for _ in range(2)] == [True, False]
    assert next_version.contract_states.count() == 2
