import pytest

from customers.contacts.operations import delete_contact, save_contact
from customers.models import ADDRESSEE_RELATIONS, Addressee, Contact, Contract, Customer
from customers.operations import site_at
from customers.search import search_customers
from pricing.engine.errors import Refusal
from tests.customers.builders import create_customer

ADDRESS = {"street": "Musterweg 1", "postcode": "12345", "city": "Musterstadt"}
ERIKA = {"salutation": "frau", "first_name": "Erika", "last_name": "Muster"}
MANAGER = {"company": "Haus & Hof GmbH", "street": "Markt 2", "postcode": "54321", "city": "Au"}


def second(salutation, first_name, last_name, title=""):
    return {
        "second_salutation": salutation,
        "second_title": title,
        "second_first_name": first_name,
        "second_last_name": last_name,
    }


@pytest.mark.parametrize(
    ("partner", "name", "line", "greeting"),
    [
        (
            second("herr", "Max", "Muster", "Dr."),
            "Erika und Max Muster",
            "Herrn Dr. Max Muster",
            "sehr geehrter Herr Dr. Muster,",
        ),
        (
            second("frau", "Eva", "Probe"),
            "Erika Muster und Eva Probe",
            "Frau Eva Probe",
            "sehr geehrte Frau Probe,",
        ),
        (
            second("", "Kim", "Probe"),
            "Erika Muster und Kim Probe",
            "Kim Probe",
            "guten Tag Kim Probe,",
        ),
    ],
)
def test_two_holders_are_both_addressed_and_greeted(partner, name, line, greeting):
    customer = Customer(**ADDRESS | ERIKA | partner)
    addressee = customer.addressee_for()
    assert customer.name == name
    assert addressee.lines == ("Frau Erika Muster", line, "Musterweg 1", "12345 Musterstadt")
    assert addressee.salutation == f"Sehr geehrte Frau Muster, {greeting}"


def test_the_second_holder_needs_a_last_name_and_is_found_by_it(db):
    with pytest.raises(Refusal, match="Nachnamen der zweiten Person"):
        create_customer(**ADDRESS | ERIKA | second("herr", "Max", ""))
    customer = create_customer(**ADDRESS | ERIKA | second("herr", "Max", "Probe"))
    assert list(search_customers("probe max")) == [customer]


def test_a_manager_gets_the_letters_for_one_site_only(contract_with, customer):
    home, rented = contract_with(), contract_with(site=site_at(customer=customer, street="Hof 9"))
    manager = Contact(customer=customer, email="post@example.org", delivery="email", **MANAGER)
    save_contact(contact=manager, sites=[rented.site])
    assert Contract.objects.get(pk=rented.pk).addressee == Addressee(
        lines=("Müller", "c/o Haus & Hof GmbH", "Markt 2", "54321 Au"),
        salutation="Sehr geehrte Damen und Herren,",
        email="post@example.org",
        by_email=True,
    )
    assert Contract.objects.get(pk=home.pk).addressee.lines[1] == "Musterweg 1"


def test_a_contact_without_an_address_gets_letters_at_the_customers(
    contract_with, customer, django_assert_num_queries
):
    contract_with()
    contact = save_contact(contact=Contact(customer=customer, **ERIKA), receives_all=True)
    with django_assert_num_queries(1):
        addressee = Contract.objects.select_related(*ADDRESSEE_RELATIONS).get().addressee
    assert addressee.lines == ("Müller", "z. Hd. Frau Erika Muster", "Musterweg 1", "01067 Dresden")
    delete_contact(contact=contact)
    assert Contract.objects.get().addressee.salutation == "Guten Tag Müller,"


def test_the_page_refuses_half_an_address_and_records_the_recipient(customer, client_as):
    client, url = client_as("Vertrieb"), f"/kunden/{customer.pk}/ansprechpersonen/neu/"
    typed = MANAGER | {"delivery": "post", "receives_all": "on"}
    assert client.post(url, typed | {"city": ""}).context["form"].errors == {
        "city": ["Zu einer Anschrift gehören Straße, PLZ und Ort."]
    }
    assert "c/o Haus &amp; Hof GmbH" in client.post(url, typed, follow=True).text
    assert "Briefe an" in client.get(f"/customers/customer/{customer.pk}/history/").text
