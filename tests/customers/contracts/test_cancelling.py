from datetime import date
from decimal import Decimal

import pytest

from customers.contracts.endings.deadlines import near_deadlines
from customers.contracts.endings.terminating import cancel_contract, withdraw_termination
from customers.contracts.operations import (
    Change,
    adopt_tariff_durations,
    amend_contract,
    change_contract,
    delete_contract,
)
from customers.models import Contract
from pricing.engine.contracts.duration import Duration
from pricing.engine.errors import Refusal

YEARLY = Duration(term_months=24, renewal_months=12, notice_months=3)
IN_TIME, TOO_LATE = date(2023, 9, 30), date(2023, 10, 1)


def stored(contract):
    return Contract.objects.get(pk=contract.pk)


def set_duration(tariff, duration):
    tariff.duration = duration
    tariff.save()


def test_a_contract_keeps_the_duration_that_its_tariff_had(contract_with, version):
    older = contract_with()
    set_duration(version.tariff, YEARLY)
    newer = contract_with()
    set_duration(version.tariff, Duration(notice_months=1))
    assert (stored(older).duration, stored(newer).duration) == (Duration(), YEARLY)
    assert adopt_tariff_durations(contracts=Contract.objects.all()) == 1
    assert (stored(older).notice_months, stored(newer).notice_months) == (1, 3)
    assert older.history.first().notice_months == 1


def test_notice_a_day_late_costs_a_renewal(contract_with):
    ends = [
        cancel_contract(contract=contract_with(duration=YEARLY), received_on=day).contract.ends_on
        for day in (IN_TIME, TOO_LATE)
    ]
    assert ends == [date(2023, 12, 31), date(2024, 12, 31)]


def test_an_end_before_the_earliest_has_to_be_confirmed(contract_with, client_as):
    contract = contract_with(duration=YEARLY)
    client, url = client_as("Vertrieb"), f"/vertraege/{contract.pk}/kuendigen/"
    typed = {"cause": "customer", "received_on": "01.10.2023", "ends_on": "31.12.2023"}
    assert "Fristgerecht endet der Vertrag erst am 31.12.2024." in client.post(url, typed).text
    assert stored(contract).ends_on is None
    page = client.post(url, typed | {"allow_early": "on"}, follow=True)
    assert "Kündigung durch den Kunden zum 31.12.2023" in page.text
    assert "vor Ablauf der Frist" in page.text


def test_without_a_duration_the_end_is_asked_for(contract_with):
    with pytest.raises(Refusal, match="nennt keine Fristen"):
        cancel_contract(contract=contract_with(), received_on=IN_TIME)


def test_taking_it_back_restores_the_end_and_the_later_changes(contract_with, version):
    contract = contract_with(duration=YEARLY, ends_on=date(2030, 12, 31))
    inputs = {"kw": "12", "kwh": "10.000"}
    later = Change(
        starts_on=date(2024, 3, 1), version=version, inputs=inputs, instalment=Decimal("99.50")
    )
    change_contract(contract=contract, change=later)
    before = list(contract.states.values())
    termination = cancel_contract(contract=contract, received_on=IN_TIME)
    assert list(contract.states.values_list("starts_on", "ends_on")) == [(date(2022, 1, 1), None)]
    withdraw_termination(termination=termination, today=TOO_LATE)
    assert (stored(contract).ends_on, list(contract.states.values())) == (
        date(2030, 12, 31),
        before,
    )
    with pytest.raises(Refusal, match="zuletzt eingetragene"):
        withdraw_termination(termination=termination, today=TOO_LATE)


def test_a_cancelled_contract_is_not_reopened_deleted_or_cancelled_again(contract_with):
    contract = contract_with(duration=YEARLY)
    cancel_contract(contract=contract, received_on=IN_TIME)
    same = {"number": contract.number, "site": contract.site, "starts_on": contract.starts_on}
    for attempt in (
        lambda: amend_contract(contract=contract, ends_on=None, **same),
        lambda: delete_contract(contract=contract),
        lambda: cancel_contract(contract=contract, received_on=TOO_LATE),
    ):
        with pytest.raises(Refusal, match=r"Kündigung durch den Kunden zum 31\.12\.2023"):
            attempt()


def test_deadlines_are_listed_while_they_are_near_and_undecided(contract_with):
    contract_with(duration=YEARLY)
    contract_with(duration=YEARLY, ends_on=date(2023, 9, 15))
    contract_with(duration=YEARLY, starts_on=date(2022, 7, 1))
    cancel_contract(contract=contract_with(duration=YEARLY), received_on=date(2023, 1, 1))
    near = near_deadlines(today=date(2023, 9, 1))
    assert [(each.contract.number, each.status) for each in near] == [
        ("V-10002", "endet am 15.09.2023"),
        ("V-10001", "Kündigung bis 30.09.2023"),
    ]
    assert near_deadlines(today=TOO_LATE) == []
