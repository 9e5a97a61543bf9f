"""What own terms and moves store is not inferred again, whatever happens later."""

from datetime import date
from decimal import Decimal

import pytest

from customers.contracts.endings.owners import change_owner
from customers.contracts.moves import move_contracts
from customers.contracts.timelines import Timelines
from customers.contracts.upgrading import mended_contracts, upgrade_terms
from customers.models import Contract
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.extras import Discount
from pricing.rounds.operations import approve_round, calculate_round
from tests.customers.builders import create_customer
from tests.customers.netz import MARCH, contract_on, gross, load_netz
from tests.customers.two_prices import enter, load_two_prices, net_prices

pytestmark = pytest.mark.django_db

JULY, Y2025 = date(2024, 7, 1), date(2025, 1, 1)


def test_a_carried_price_follows_a_round_that_is_approved_after_the_move(user_with):
    old, new = load_netz()
    contract = contract_on(old, agreed="80.00")
    move_contracts(contracts=Contract.objects.all(), version=new, on=date(2025, 7, 1))
    assert gross(contract, "2025-07-01") == ["2570.40"]

    draft = calculate_round(version=old, on=Y2025, by=None)
    approve_round(price_round=draft, by=user_with("Freigabe"))

    assert gross(contract, "2025-06-30", "2025-07-01") == ["2170.56", "2170.56"]


def test_the_second_of_two_people_changing_a_contract_is_stopped(client_as):
    contract = contract_on(load_netz()[0])
    client, url = client_as("Vertrieb"), f"/vertraege/{contract.pk}/aendern/"
    opened = {"version": contract.latest_state.version_id, "starts_on": "01.07.2024"}
    opened["seen"] = client.get(url).context["editor"].head["seen"].value()

    assert client.post(url, opened | {"in-mwh": "30"}).status_code == 302
    stopped = client.post(url, opened | {"in-mwh": "20", "instalment": "300"})

    assert "nzwischen" in stopped.text
    assert Contract.objects.get().latest_state.inputs == {"mwh": "30"}


def test_notice_that_arrived_before_the_start_needs_a_tick(client_as):
    contract = contract_on(load_netz()[0])
    client, url = client_as("Vertrieb"), f"/vertraege/{contract.pk}/kuendigen/"
    typed = {"received_on": "01.02.2021", "ends_on": "31.12.2024", "cause": "customer"}

    assert "Der Vertrag beginnt erst am 01.03.2022." in client.post(url, typed).text
    assert Contract.objects.get().ends_on is None
    client.post(url, typed | {"allow_before_start": "on"})
    assert Contract.objects.get().ends_on == date(2024, 12, 31)


@pytest.mark.parametrize(("given", "reason"), [(None, ""), ({"Witwe": "Übernahme"}, "Übernahme")])
def test_a_discounts_reason_does_not_pass_to_the_buyer_unasked(given, reason):
    own = OwnTerms(discounts=(Discount(size=Decimal(10), reason="Witwe"),))
    old = contract_on(load_netz()[0], own=own)
    buyer = create_customer(last_name="Neu", street="Allee 3", postcode="54321", city="Au")

    new = change_owner(contract=old, new_owner=buyer, on=JULY, today=JULY, discount_reasons=given)

    assert [(each.size, each.reason) for each in new.latest_state.own.discounts] == [(10, reason)]


class TestTheUpgrade:
    def upgrade(self, *, quoted_for=None):
        upgrade_terms(Contract.objects.get(), Timelines(), quoted_for=quoted_for).save()
        return list(mended_contracts())

    def test_a_move_that_kept_the_old_versions_day_counts_from_its_own(self):
        *_, third = load_two_prices(from_start=True)
        enter()
        move_contracts(contracts=Contract.objects.all(), version=third, on=date(2025, 2, 1))
        Contract.objects.get().states.filter(version=third).update(counts_from=MARCH)

        self.upgrade()

        assert Contract.objects.get().latest_state.counts_from is None

    def test_a_quoted_price_has_had_the_rounds_up_to_its_offers_price_date(self):
        load_two_prices()
        enter(**{"Beginn": "01.12.2023", "Preis ap": "130,00"})
        assert net_prices("T-1", "2024-01-01")[1] == "145.04"

        (finding,) = self.upgrade(quoted_for=date(2024, 2, 1))

        assert net_prices("T-1", "2024-01-01")[1] == "130.00"
        assert "Ab dem 01.01.2024 kostet er 3.897,25\xa0€ statt 4.255,20\xa0€" in finding
