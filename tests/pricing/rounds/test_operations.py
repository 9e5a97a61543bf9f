from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.models import IndexValue, PriceRound, Supplier
from pricing.rounds.agenda import due_rounds
from pricing.rounds.operations import approve_round, calculate_round, discard_round
from pricing.rounds.verification import unreproducible_rounds
from tests.examples import TODAY, load_example

ON = date(2021, 7, 1)


@pytest.fixture
def version(db):
    version = load_example("herten")
    version.rounds.filter(effective_on=ON).delete()
    return version


@pytest.fixture
def clerk(user_with):
    return user_with("Preispflege", "Freigabe")


@pytest.fixture
def approver(user_with):
    return user_with("Freigabe")


def base_charge(version):
    return str(catalogue.price_book(version).level(ON).prices["grundpreis.1"].price)


def change_index(**fields):
    IndexValue.objects.filter(
        edition__series__code="herten-investitionsgueter", period=str(ON)
    ).update(**fields)


def test_prices_change_only_once_a_second_person_approves(version, clerk, approver):
    draft = calculate_round(version=version, on=ON, by=clerk)
    with pytest.raises(Refusal, match="zweite Person"):
        approve_round(price_round=draft, by=clerk)
    assert base_charge(version) == "34.80"
    approve_round(price_round=draft, by=approver)
    assert base_charge(version) == "35.21"
    with pytest.raises(Refusal, match="schon freigegeben"):
        discard_round(price_round=draft)


def test_a_supplier_of_one_approves_alone(version, clerk):
    Supplier.objects.update(needs_second_approver=False)
    draft = calculate_round(version=version, on=ON, by=clerk)
    assert approve_round(price_round=draft, by=clerk).is_approved


def test_a_value_changed_since_the_calculation_blocks_approval(version, clerk, approver):
    seen = calculate_round(version=version, on=ON, by=clerk)
    change_index(value=Decimal("106.7"))
    with pytest.raises(Refusal, match="Bitte neu berechnen"):
        approve_round(price_round=seen, by=approver)
    calculate_round(version=version, on=ON, by=clerk)
    with pytest.raises(Refusal, match="inzwischen neu berechnet"):
        approve_round(price_round=seen, by=approver)


def test_the_final_round_supersedes_the_provisional_one_and_keeps_it(version, clerk, approver):
    change_index(value=Decimal("110"), is_provisional=True)
    first = approve_round(
        price_round=calculate_round(version=version, on=ON, by=clerk), by=approver
    )
    change_index(value=Decimal("105.7"), is_provisional=False)
    final = calculate_round(version=version, on=ON, by=clerk)
    assert (first.is_provisional, base_charge(version)) == (True, "35.64")
    approve_round(price_round=final, by=approver)
    first.refresh_from_db()
    assert (first.status, first.adjustment.rows[0].new_price) == ("superseded", Decimal("35.64"))
    assert (base_charge(version), list(unreproducible_rounds())) == ("35.21", [])


def test_a_correction_needs_a_difference_and_a_reason(version, clerk, approver):
    approve_round(price_round=calculate_round(version=version, on=ON, by=clerk), by=approver)
    with pytest.raises(Refusal, match="genau so schon freigegeben"):
        approve_round(price_round=calculate_round(version=version, on=ON, by=clerk), by=approver)
    change_index(value=Decimal("106.7"))
    with pytest.raises(Refusal, match="braucht einen Grund"):
        approve_round(price_round=calculate_round(version=version, on=ON, by=clerk), by=approver)


def test_a_date_without_adjustment_is_refused(version):
    with pytest.raises(Refusal, match=r"keine Anpassung an\. Angepasst wird: zum 1\. Juli"):
        calculate_round(version=version, on=date(2021, 1, 1), by=None)


def test_verifying_notices_a_stored_price_that_does_not_follow(version):
    stored = version.rounds.get()
    stored.result["clauses"][0]["rows"][0]["working"]["price"] = "34.81"
    stored.save()
    (message,) = unreproducible_rounds()
    assert "zum 01.07.2020: Die Preise folgen nicht" in message


def test_the_demo_has_one_round_due_that_lacks_one_value(db):
    version = load_example("musterwaerme")
    (due,) = due_rounds(today=TODAY)
    assert (due.on, [need.period.key for need in due.missing]) == (date(2027, 1, 1), ["2026-10"])
    assert version.rounds.count() == 3


def test_two_approvers_at_once_approve_once(transactional_db, version, clerk, approver):
    draft, start = calculate_round(version=version, on=ON, by=clerk), Barrier(2)

    def approve(_):
        mine = PriceRound.objects.get(pk=draft.pk)
        start.wait()
        try:
            return approve_round(price_round=mine, by=approver).status
        except Refusal:
            return "refused"
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(approve, range(2))) == ["approved", "refused"]
