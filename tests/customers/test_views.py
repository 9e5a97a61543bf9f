from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from customers.models import Customer
from customers.search import search_customers
from tests.customers.builders import create_customer

ADDRESS = {"street": "Weg 2", "postcode": "12345", "city": "Ort"}


@pytest.mark.parametrize("path", ["/customers/customer/", "/customers/contract/"])
def test_a_list_finds_mueller_in_a_constant_number_of_queries(contract_with, client_as, path):
    client = client_as("Lesen")

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert "Müller" in client.get(path).text
        return len(captured)

    contract_with()
    few = queries()
    for _ in range(3):
        contract_with(customer=create_customer(last_name="Schulz", **ADDRESS))
    assert queries() == few
    found = client.get(path, {"q": "MUELLER"}).text
    assert ("Müller" in found, "Schulz" in found) == (True, False)


def test_the_contract_list_filters_and_finds_numbers(contract_with, next_version, client_as):
    old = contract_with(ends_on=date(2022, 6, 30))
    new = contract_with(version=next_version, starts_on=date(2199, 1, 1), inputs={"kwh": "1"})

    def listed(**query):
        response = client_as("Lesen").get("/customers/contract/", query)
        return list(response.context["cl"].result_list)

    assert listed(version=next_version.pk) == listed(q="v-10002") == [new]
    assert listed(stand="beendet") == listed(q="10001") == [old]
    assert listed(customer=old.customer_id) == [new, old]


def test_an_export_has_a_german_name(customer, client_as):
    response = client_as("Lesen").post("/customers/customer/export/", {"format": "1"})
    assert 'filename="Kunden-20' in response["Content-Disposition"]


def test_too_long_a_workbook_is_refused(customer, client_as, monkeypatch):
    monkeypatch.setattr("customers.admin.lists.MAX_WORKBOOK_ROWS", 0)
    response = client_as("Lesen").post("/customers/customer/export/", {"format": "0"})
    assert "Bitte als CSV exportieren" in response.text


def test_markup_in_a_name_stays_text(contract_with, client_as):
    contract = contract_with(customer=create_customer(last_name="<b>Fett</b>", **ADDRESS))
    for page in (contract, contract.customer):
        text = client_as("Lesen").get(page.get_absolute_url()).text
        assert "&lt;b&gt;Fett" in text
        assert "<b>Fett" not in text


def test_a_reader_changes_nothing(contract_with, client_as):
    contract = contract_with()
    paths = [
        *(f"/kunden/{contract.customer_id}/{what}/" for what in ("bearbeiten", "loeschen")),
        *(f"/vertraege/{contract.pk}/{what}/" for what in ("aendern", "laufzeit", "loeschen")),
        "/kunden/neu/",
        "/vertraege/import/",
    ]
    assert {client_as("Lesen").post(path).status_code for path in paths} == {403}


def test_a_site_is_added_and_deleted_and_then_its_customer(customer, client_as):
    client = client_as("Vertrieb")
    client.post(f"/kunden/{customer.pk}/lieferstellen/neu/", ADDRESS | {"label": "Halle"})
    assert search_customers("halle").get() == customer
    client.post(f"/kunden/lieferstellen/{customer.sites.get().pk}/loeschen/")
    assert not search_customers("halle")
    assert "Halle" in client.get(f"/customers/customer/{customer.pk}/history/").text
    client.post(f"/kunden/{customer.pk}/loeschen/")
    assert not Customer.objects.exists()


def test_a_notice_of_termination_is_entered_as_the_end(contract_with, client_as):
    contract, client = contract_with(), client_as("Vertrieb")
    data = {"number": "7", "site": contract.site_id, "starts_on": "01.01.2022"}
    path = f"/vertraege/{contract.pk}/laufzeit/"
    assert "Ende liegt vor dem Beginn" in client.post(path, data | {"ends_on": "1.1.21"}).text
    page = client.post(path, data | {"ends_on": "30.06.2023"}, follow=True).text
    assert "Preise am 30.06.2023" in page
    assert "1.832,60" in page


def test_a_colleagues_change_is_not_overwritten_unnoticed(client_as):
    customer = create_customer(last_name="Muster", **ADDRESS)
    url = f"/kunden/{customer.pk}/bearbeiten/"
    first, second = client_as("Vertrieb"), client_as("Admin")
    seen = first.get(url).context["form"]["seen"].value()
    opened = {"last_name": "Muster", "number": customer.number, "seen": seen, **ADDRESS}
    second.post(url, opened | {"street": "Allee 9"})

    stopped = first.post(url, opened | {"phone": "030 1"})
    assert "admin hat inzwischen „Straße und Hausnummer“ geändert, auf: Allee 9" in stopped.text
    assert Customer.objects.values_list("street", "phone").get() == ("Allee 9", "")

    seen = stopped.context["form"]["seen"].value()
    first.post(url, opened | {"phone": "030 1", "street": "Allee 9", "seen": seen})
    assert Customer.objects.values_list("street", "phone").get() == ("Allee 9", "030 1")


def test_a_site_gets_a_second_holder_and_a_delivery_of_its_own(client_as, customer):
    client, url = client_as("Vertrieb"), f"/kunden/{customer.pk}/lieferstellen/neu/"
    site = {"street": "Hof 1", "postcode": "01067", "city": "Dresden", "delivery": "email"}
    errors = client.post(url, site | {"second_first_name": "Kim"}).context["form"].errors
    assert set(errors) == {"second_last_name", "email"}
    site |= {"second_first_name": "Kim", "second_last_name": "Probe", "email": "kim@example.org"}
    assert "Zweite Person: Kim Probe" in client.post(url, site, follow=True).text
    addressee = customer.addressee_for(customer.sites.get())
    assert addressee.lines[:2] == ("Müller", "Kim Probe")
    assert (addressee.email, addressee.by_email) == ("kim@example.org", True)
