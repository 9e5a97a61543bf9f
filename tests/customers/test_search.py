import pytest

from customers.models import Customer, Site
from customers.operations import save_customer, save_site
from customers.search import likely_duplicates, search_customers
from tests.customers.builders import create_customer

pytestmark = pytest.mark.django_db

ADDRESS = {"street": "Hauptstr. 5a", "postcode": "01067", "city": "Dresden"}


@pytest.fixture
def mueller():
    create_customer(last_name="Meier", street="Weg 1", postcode="12345", city="Musterstadt")
    return create_customer(
        number="KD-004711", first_name="Łucja", last_name="Müller", email="l@example.org", **ADDRESS
    )


@pytest.mark.parametrize(
    "text",
    [
        *["müller", "MÜLLER", "Mueller", "Muller", "Mu\u0308ller", "mül", "lucja müller"],
        *["KD-004711", "kd004711", "4711", "Hauptstraße 5 A", "hauptstr.", "Müller, 01067 Dresden"],
    ],
)
def test_a_customer_is_found_however_the_clerk_spells_it(mueller, text):
    assert list(search_customers(text)) == [mueller]


@pytest.mark.parametrize("text", ["", "%", "_", "müller musterstadt", "\x00", "z" * 5000])
def test_other_text_finds_nobody(mueller, text):
    assert list(search_customers(text)) == []


def test_names_in_other_scripts_are_found():
    customer = create_customer(last_name="Шевченко", **ADDRESS)
    assert list(search_customers("шевч")) == [customer]


def test_the_search_follows_a_new_name_and_a_new_site(mueller):
    mueller.last_name = "Schulz"
    save_customer(customer=mueller)
    save_site(site=Site(customer=mueller, street="Am Hang 2", postcode="01069", city="Dresden"))
    assert list(search_customers("müller")) == []
    assert list(search_customers("schulz hang")) == [mueller]


def test_the_search_stops_at_its_limit():
    for _ in range(3):
        create_customer(last_name="Muster", **ADDRESS)
    assert len(search_customers("muster", limit=2)) == 2


@pytest.mark.parametrize(
    ("details", "is_duplicate"),
    [
        ({"first_name": "Lucja", "last_name": "MUELLER", "street": "Anderswo 1"}, True),
        ({"first_name": "L.", "last_name": "Müller", "street": "Hauptstraße 5 a"}, True),
        ({"last_name": "Schulz", "email": "L@example.org"}, True),
        ({"first_name": "Max", "last_name": "Müller", "street": "Anderswo 1"}, False),
        ({"first_name": "Łucja", "last_name": "Müller", "postcode": "99999"}, False),
    ],
)
def test_a_likely_duplicate_is_pointed_out(mueller, details, is_duplicate):
    assert likely_duplicates(Customer(**ADDRESS | details)) == [mueller] * is_duplicate


def test_a_firm_is_the_same_without_its_legal_form():
    firm = create_customer(company="Musterbau GmbH & Co. KG", **ADDRESS)
    assert likely_duplicates(Customer(company="Musterbau", postcode="01067")) == [firm]
    assert likely_duplicates(firm) == []
