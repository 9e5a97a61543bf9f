from datetime import date
from decimal import Decimal

import pytest

from customers.contracts.endings.owners import change_owner
from customers.contracts.endings.terminating import earliest_end, withdraw_termination
from customers.contracts.moves import move_contracts
from customers.contracts.operations import Change, change_contract
from customers.models import Contract
from pricing.engine.contracts.duration import Duration
from pricing.engine.contracts.terms import BasePrice, BaseValue, OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from pricing.rounds.operations import approve_round, calculate_round
from pricing.tariffs.operations import copy_version, publish_draft
from tests.customers.builders import create_customer
from tests.customers.netz import contract_on, gross, load_netz, timeline_of

JUNE, Y2024, Y2025 = date(2023, 6, 1), date(2024, 1, 1), date(2025, 1, 1)
COPIED_ON, MOVED_ON = date(2024, 7, 1), date(2024, 9, 1)


def buyer():
    return create_customer(last_name="Neu", street="Allee 3", postcode="54321", city="Au")


def passed_on(contract, on, **options):
    return change_owner(contract=contract, new_owner=buyer(), on=on, today=on, **options)


@pytest.mark.parametrize("rebase", [True, False])
@pytest.mark.parametrize("from_start", [True, False])
def test_prices_go_on_to_the_cent_through_rounds_a_move_and_many_owners(
    db, user_with, rebase, from_start
):
    original, _ = load_netz(from_start=from_start)
    bases = OwnTerms(
        base_prices={"ap.1": BasePrice(Decimal("80.00"), JUNE)},
        base_values={"ap.I": BaseValue(Decimal(125), JUNE)},
    )
    discount = OwnTerms(discounts=(Discount(size=Decimal(10), ends_on=Y2025),))
    contracts = [
        contract_on(original, JUNE, **terms)
        for terms in ({}, {"agreed": "110.00"}, {"own": bases}, {"own": discount})
    ]
    copy, _ = copy_version(source=original, starts_on=COPIED_ON, rebase=rebase)
    publish_draft(version=copy, starts_on=COPIED_ON, by=user_with("Freigabe"))
    for version in (original, copy):
        draft = calculate_round(version=version, on=Y2025, by=None)
        approve_round(price_round=draft, by=user_with("Freigabe"))
    move_contracts(contracts=Contract.objects.all(), version=copy, on=MOVED_ON)
    days = ["2023-08-15", "2024-01-01", "2024-09-01", "2024-11-30", "2025-01-01", "2025-01-02"]
    expected = [gross(contract, *days) for contract in contracts]
    assert [costs[4] for costs in expected[1:3]] == [
        "2477.10" if from_start else "2466.63",
        "1850.69",
    ]

    for contract, costs in zip(contracts, expected, strict=True):
        for at, day in enumerate(days[:5]):
            contract = passed_on(contract, date.fromisoformat(day))
            assert gross(contract, *days[at:]) == costs[at:], day
            assert timeline_of(contract).change_on(contract.starts_on) is None


def test_the_site_the_term_and_the_instalment_go_along(db):
    heat = Duration(term_months=120, renewal_months=60, notice_months=9)
    old = contract_on(load_netz()[0], JUNE, duration=heat, instalment=Decimal(242))
    new = Contract.objects.get(pk=passed_on(old, Y2024).pk)
    old.refresh_from_db()
    assert (old.ends_on, new.starts_on, new.number) == (date(2023, 12, 31), Y2024, "V-10002")
    assert (str(new.site), new.site.customer.name) == ("Weg 1, 12345 Ort", "Neu")
    assert earliest_end(new, notice_on=Y2024) == date(2033, 5, 31)
    assert new.instalment_on(Y2024) == Decimal("270.00")  # 242 × 135 ÷ 121, by that day's round


def test_without_the_terms_the_new_owner_pays_the_general_price(db):
    version = load_netz()[0]
    old = contract_on(version, JUNE, agreed="110.00", duration=Duration(term_months=120))
    version.tariff.duration = Duration(notice_months=1)
    version.tariff.save()
    new = passed_on(old, date(2024, 6, 1), carry_terms=False)
    assert gross(new, "2024-06-01") == ["3213.00"]
    assert (new.duration, new.latest_instalment) == (Duration(notice_months=1), Decimal("267.75"))


def test_a_late_entry_hands_later_changes_on_and_can_be_taken_back(db):
    version = load_netz()[0]
    old = contract_on(version, JUNE, instalment=Decimal(240))
    more = Change(
        starts_on=MOVED_ON, version=version, inputs={"mwh": "30"}, instalment=Decimal(240)
    )
    change_contract(contract=old, change=more)
    before = list(old.states.values())
    new = passed_on(old, date(2024, 6, 1), instalment=Decimal(300))
    assert gross(new, "2024-08-31", "2024-09-01") == ["3213.00", "4819.50"]
    assert (new.latest_instalment, old.states.count()) == (Decimal("300.00"), 1)
    withdraw_termination(termination=new.taken_over_in, today=Y2025)
    assert (Contract.objects.get().ends_on, list(old.states.values())) == (None, before)


@pytest.mark.parametrize(
    ("on", "message"), [(JUNE, r"nach dem 01\.06\.2023"), (Y2025, r"endet schon am 01\.01\.2024")]
)
def test_a_day_outside_the_contract_is_refused(db, on, message):
    with pytest.raises(Refusal, match=message):
        passed_on(contract_on(load_netz()[0], JUNE, ends_on=Y2024), on)


def test_the_page_takes_a_new_customer_and_asks_about_a_third_contract(db, client_as):
    version = load_netz()[0]
    old, _ = contract_on(version), contract_on(version)
    client, url = client_as("Vertrieb"), f"/vertraege/{old.pk}/eigentuemerwechsel/"
    typed = {"last_name": "Neu", "street": "Allee 3", "postcode": "54321", "city": "Au"}
    url = client.post(f"/kunden/neu/?weiter={url}", typed).url
    typed = {"on": "01.06.2024", "carry_terms": "on"}
    assert "ab dem 01.06.2024 mit V-10002:" in client.post(url, typed).text
    assert list(Contract.objects.values_list("ends_on", flat=True)) == [None, None]
    page = client.post(url, typed | {"allow_overlap": "on"}, follow=True)
    assert "Der Vertrag V-10003 folgt auf V-10001." in page.text
