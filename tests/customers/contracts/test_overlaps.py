from datetime import date

import pytest

from customers.contracts.endings.terminating import cancel_contract
from customers.contracts.overlaps import Overlap
from customers.models import Contract, Site
from customers.operations import save_site
from tests.customers.builders import create_customer

JUNE_30, JULY_1 = date(2022, 6, 30), date(2022, 7, 1)
QUESTION = "Überschneidet sich ab dem 01.07.2022 mit V-1000"


def test_one_shared_day_is_an_overlap_even_with_another_customer(contract_with):
    contract_with(ends_on=JUNE_30)
    buyer = create_customer(last_name="Neu", street="MUSTERWEG  1", postcode="01067", city="DD")
    with pytest.raises(Overlap, match=r"ab dem 30\.06\.2022 mit V-10001"):
        contract_with(customer=buyer, starts_on=JUNE_30, allow_overlap=False)
    assert contract_with(customer=buyer, starts_on=JULY_1, allow_overlap=False).number == "V-10002"


def test_another_building_at_the_address_is_another_site(contract_with, customer):
    contract_with()
    address = {"street": "Musterweg 1", "postcode": "01067", "city": "Dresden"}
    rear = save_site(site=Site(customer=customer, label="Hinterhaus", **address))
    assert contract_with(site=rear, allow_overlap=False).number == "V-10002"


def test_the_page_for_a_new_contract_asks_once(contract_with, customer, version, client_as):
    contract_with()
    client, url = client_as("Vertrieb"), f"/vertraege/neu/{customer.pk}/"
    typed = {"version": version.pk, "starts_on": "1.7.2022", "in-kw": "10", "in-kwh": "9000"}
    assert QUESTION in client.post(url, typed).text
    assert Contract.objects.count() == 1
    client.post(url, typed | {"allow_overlap": "on"})
    assert Contract.objects.count() == 2


def test_a_stored_overlap_stays_but_a_longer_one_is_asked_about(contract_with, client_as):
    contract_with()
    contract = contract_with(ends_on=JUNE_30)
    client, url = client_as("Vertrieb"), f"/vertraege/{contract.pk}/laufzeit/"
    typed = {"number": "A-1", "site": contract.site_id, "starts_on": "1.1.2022"}
    assert client.post(url, typed | {"ends_on": "30.06.2022"}).status_code == 302
    assert QUESTION in client.post(url, typed).text


def test_taking_a_cancellation_back_asks_if_the_site_has_a_new_contract(contract_with, client_as):
    old = contract_with()
    termination = cancel_contract(contract=old, received_on=date(2022, 3, 1), ends_on=JUNE_30)
    contract_with(starts_on=JULY_1)
    client, url = client_as("Vertrieb"), f"/vertraege/enden/{termination.pk}/zuruecknehmen/"
    assert QUESTION in client.post(url, {"step": "1"}).text
    assert Contract.objects.get(pk=old.pk).ends_on == JUNE_30
    client.post(url, {"allow_overlap": "on"})
    assert Contract.objects.get(pk=old.pk).ends_on is None
