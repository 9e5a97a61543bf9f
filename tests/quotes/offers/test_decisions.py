from datetime import date
from decimal import Decimal

import pytest

from customers.models import Contract
from pricing.engine.contracts.terms import AgreedPrice
from pricing.engine.errors import Refusal
from quotes.models import Offer
from quotes.offers.decisions import Supply, accept_offer, decline_offer
from tests.quotes.offers.drafting import CLEANING, DAY, HOUSE, saved

pytestmark = pytest.mark.usefixtures("unprinted")


def test_accepting_a_heat_offer_makes_the_contract(issue):
    offer = issue(saved("graefelfing", HOUSE))
    supply = Supply(starts_on=date(2025, 10, 1))
    contract = accept_offer(offer=offer, on=DAY, supply=supply).contract
    state = contract.latest_state
    assert (contract.starts_on, contract.site.street) == (date(2025, 10, 1), "Musterweg 1")
    assert (state.version, state.inputs["verbrauch_kwh"]) == (offer.version, "23000")
    assert state.instalment.amount == Decimal("167.76")
    with pytest.raises(Refusal, match="schon angenommen"):
        accept_offer(offer=offer, on=DAY, supply=supply)
    assert Contract.objects.count() == 1


def test_only_the_options_taken_go_into_the_contract(issue):
    inputs = CLEANING | {"wartung": "ja", "monitoring": "ja"}
    both = [issue(saved(inputs=inputs, optional_inputs=("wartung", "monitoring"))) for _ in "12"]
    assert accept_offer(offer=both[0], on=DAY).contract is None
    state = accept_offer(offer=both[1], on=DAY, options=["wartung"]).contract.latest_state
    assert (state.inputs["wartung"], state.inputs["monitoring"]) == ("ja", "nein")
    assert state.instalment.amount == Decimal("60.83")


def test_a_yearly_price_on_request_becomes_the_contracts_own(issue):
    large = {"heizlast_kw": "20", "verbrauch_kwh": "30000"}
    offer = issue(saved("schmalegg", large, quoted={"grundpreis": Decimal(2400)}))
    state = accept_offer(offer=offer, on=DAY).contract.latest_state
    assert state.own.agreed_prices == {"grundpreis.5": AgreedPrice(Decimal(2400), date(2025, 6, 1))}
    assert state.instalment.amount == Decimal("380.80")


def test_a_contract_that_cannot_be_made_leaves_the_offer_open(issue):
    offer = issue(saved("graefelfing", HOUSE))
    with pytest.raises(Refusal, match="Der Vertrag endet am"):
        accept_offer(offer=offer, on=DAY, supply=Supply(starts_on=DAY, ends_on=date(2025, 1, 1)))
    assert Offer.objects.get().status == "issued"


def test_an_offer_expires_after_its_last_day(issue):
    offer = issue(saved())
    last, after = date(2025, 7, 1), date(2025, 7, 2)
    assert (offer.status_on(last), offer.status_on(after)) == ("issued", "expired")
    assert not Offer.objects.expiring(today=date(2025, 6, 23))
    assert list(Offer.objects.expiring(today=last)) == [offer]
    assert not Offer.objects.open(today=after)
    assert decline_offer(offer=offer, on=after, reason="zu teuer").status_on(after) == "declined"


def test_a_draft_cannot_be_accepted(db):
    with pytest.raises(Refusal, match="Stellen Sie ihn zuerst aus"):
        accept_offer(offer=saved(), on=DAY)
