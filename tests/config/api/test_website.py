"""The role for a website, which hands in enquiries and reads no customer."""

import pytest

from customers.models import Customer
from customers.search import likely_duplicates
from quotes.models import Offer
from tests.config.api.conftest import errors_of, status_of_each_route
from tests.config.api.test_writing import DRAFT, ERIKA
from tests.customers.builders import create_customer

ROLE = "Website-Anfragen"


@pytest.fixture
def website(caller_as, netz):
    return caller_as(ROLE)


@pytest.fixture
def known(db):
    return create_customer(number="K1", **ERIKA)


def test_it_calls_five_routes_and_a_reading_token_three(caller_as):
    def open_to(**options):
        statuses = status_of_each_route(caller_as(ROLE, **options))
        return {route for route in statuses if statuses[route] != 403}

    reading = {"get /tariffs", "get /tariffs/{code}/prices", "post /tariffs/{code}/calculation"}
    assert open_to(is_read_only=True) == reading
    assert open_to() == reading | {"post /customers", "post /offers"}


def test_an_enquiry_from_a_known_person_is_left_for_staff_to_merge(website, known):
    number = website.send("/customers", ERIKA).json()["number"]
    draft = website.send("/offers", DRAFT | {"customer": number}).json()
    assert (draft["customer"], draft["yearly_gross"]) == ("K-10001", "2439.50")
    assert likely_duplicates(Offer.objects.get().customer) == [known]


def test_no_answer_tells_a_stored_number_from_a_free_one(website, known):
    for route, body, key in [("/customers", ERIKA, "number"), ("/offers", DRAFT, "customer")]:
        stored, free = (website.send(route, body | {key: number}) for number in ("K1", "K2"))
        assert errors_of(stored, free.status_code) == errors_of(free, stored.status_code)
    assert (Customer.objects.count(), Offer.objects.count()) == (1, 0)


def test_a_repeat_does_not_read_what_staff_have_added(website):
    first = website.send("/customers", ERIKA, key="eins").json()
    Customer.objects.update(phone="0123")
    assert website.send("/customers", ERIKA, key="eins").json() == first


def test_its_user_has_no_permission_for_any_page(user_with, client_as, known):
    assert user_with(ROLE).get_all_permissions() == {"api.serve_website"}
    assert client_as(ROLE).get(known.get_absolute_url()).status_code == 403
