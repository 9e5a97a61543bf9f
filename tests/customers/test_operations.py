import pytest

from customers.forms import CustomerForm
from customers.models import Customer
from customers.operations import site_at
from pricing.engine.errors import Refusal
from tests.customers.builders import create_customer

pytestmark = pytest.mark.django_db

ADDRESS = {"street": "Musterweg 1", "postcode": "12345", "city": "Musterstadt"}


def test_new_customers_get_the_next_free_number():
    create_customer(number="K-10002", last_name="Import", **ADDRESS)
    numbers = [create_customer(last_name="Muster", **ADDRESS).number for _ in range(2)]
    assert numbers == ["K-10001", "K-10003"]


@pytest.mark.parametrize(
    ("details", "message"),
    [
        ({}, "Nachnamen oder eine Firma"),
        ({"last_name": "Muster", "delivery": "email"}, "fehlt die E-Mail-Adresse"),
        ({"last_name": "Muster", "postcode": "1234"}, "fünf Ziffern"),
        ({"last_name": "Muster", "number": "1"}, "„1“ ist schon vergeben"),
    ],
)
def test_an_incomplete_customer_is_refused(details, message):
    create_customer(number="1", last_name="Erste", **ADDRESS)
    with pytest.raises(Refusal, match=message):
        create_customer(**ADDRESS | details)
    assert Customer.objects.count() == 1


@pytest.mark.parametrize(
    ("details", "head", "salutation"),
    [
        (
            {"salutation": "herr", "title": "Dr.", "first_name": "Max", "last_name": "Muster"},
            ["Herrn Dr. Max Muster"],
            "Sehr geehrter Herr Dr. Muster,",
        ),
        ({"company": "Muster AG"}, ["Muster AG"], "Sehr geehrte Damen und Herren,"),
        (
            {"company": "Muster AG", "salutation": "frau", "last_name": "Muster"},
            ["Muster AG", "Frau Muster"],
            "Sehr geehrte Frau Muster,",
        ),
        ({"first_name": "Kim", "last_name": "Muster"}, ["Kim Muster"], "Guten Tag Kim Muster,"),
    ],
)
def test_a_letter_addresses_people_and_firms(details, head, salutation):
    customer = Customer(**ADDRESS | details)
    assert customer.address_lines == [*head, "Musterweg 1", "12345 Musterstadt"]
    assert customer.letter_salutation == salutation


def test_a_site_is_created_once():
    customer = create_customer(last_name="Muster", **ADDRESS)
    assert site_at(customer=customer) == site_at(customer=customer, street="MUSTERWEG 1")
    assert str(customer.sites.get()) == "Musterweg 1, 12345 Musterstadt"


def test_the_form_asks_once_before_it_creates_a_likely_duplicate():
    existing = create_customer(last_name="Müller", **ADDRESS)
    form = CustomerForm({"last_name": "Mueller", **ADDRESS})
    assert list(form.errors) == ["is_distinct"]
    assert form.duplicates == [existing]
    assert CustomerForm({"last_name": "Mueller", "is_distinct": "on", **ADDRESS}).is_valid()


def test_the_form_names_a_missing_name_once():
    assert CustomerForm(ADDRESS).errors == {
        "last_name": ["Bitte einen Nachnamen oder eine Firma angeben."]
    }
