import json
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest
from django.db import connection
from django.utils.crypto import salted_hmac

from config.api.models import HandledRequest
from config.api.tokens import create_token
from customers.models import Contract, Customer, Site
from pricing.models import IndexValue
from quotes.models import Offer
from tests.config.api.conftest import Caller, errors_of

ERIKA = {"last_name": "Mustermann", "street": "Weg 1", "postcode": "12345", "city": "Ort"}
CONTRACT = {"customer": "K1", "tariff": "netz", "starts_on": "2022-03-01", "inputs": {"mwh": 20}}
DRAFT = {"customer": "K1", "tariff": "netz", "date": "2022-03-01", "inputs": {"mwh": "20.5"}}


@pytest.fixture
def erika(api, netz):
    assert api.send("/customers", ERIKA | {"number": "K1"}).status_code == 201


def test_a_customer_is_checked_as_on_the_page(api, erika):
    wrong = ERIKA | {"postcode": "123", "delivery": "email", "number": "K1"}
    assert set(errors_of(api.send("/customers", wrong))) == {"postcode", "email", "number"}
    assert errors_of(api.send("/customers", ERIKA | {"nachname": "x"})) == {
        "nachname": "Dieses Feld gibt es nicht."
    }
    assert errors_of(api.send("/customers", ERIKA)) == {
        "is_distinct": "Diesen Kunden gibt es vermutlich schon. Siehe K1."
    }
    assert api.send("/customers", ERIKA | {"is_distinct": True}).status_code == 201
    assert [c.history.get().history_user.username for c in Customer.objects.all()] == ["admin"] * 2


def test_a_change_keeps_what_it_does_not_name(api, erika):
    Customer.objects.update(second_last_name="Musterfrau", notes="Ruft gern an")
    changed = api.send("/customers/K1", {"city": "Neustadt"}, method="patch").json()
    assert (changed["city"], changed["street"]) == ("Neustadt", "Weg 1")
    assert Customer.objects.values_list("second_last_name", "notes").get() == (
        "Musterfrau",
        "Ruft gern an",
    )


def test_a_contract_takes_an_agreed_price_and_a_discount(api, erika):
    own = {"agreed_prices": {"ap.1": "90.00"}, "discount_percent": "10", "instalment": "160.00"}
    number = api.send("/contracts", CONTRACT | own).json()["number"]

    (item,) = api.read("/contract-prices", date="2023-01-01", contract=number)["items"]

    assert (item["change"]["old_gross"], item["change"]["new_gross"]) == ("1927.80", "2332.64")
    assert item["instalment"] == "160.00"


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"customer": "K9"}, "customer"),
        ({"tariff": "nichts"}, "tariff"),
        ({"starts_on": "2021-01-01"}, "starts_on"),
        ({"ends_on": "2022-02-01"}, "ends_on"),
        ({"inputs": {}}, "inputs.mwh"),
        ({"inputs": {"mwh": 20, "kw": 1}}, "inputs.kw"),
        ({"instalment": "-1"}, "instalment"),
        ({"instalment": 160.1}, "instalment"),
        ({"discount_percent": "101"}, "discount_percent"),
        ({"agreed_prices": {"gp": "1"}}, "agreed_prices"),
        ({"site": {"street": "Hof 2", "postcode": "", "city": "Ort"}}, "site.postcode"),
    ],
)
def test_a_wrong_contract_names_its_field_and_leaves_nothing(api, erika, wrong, field):
    elsewhere = {"site": {"street": "Hof 2", "postcode": "12345", "city": "Ort"}}
    assert list(errors_of(api.send("/contracts", CONTRACT | elsewhere | wrong))) == [field]
    assert (Contract.objects.count(), Site.objects.count()) == (0, 0)


def test_an_overlap_must_be_confirmed_and_a_blocked_customer_gets_nothing(api, erika):
    api.send("/contracts", CONTRACT | {"number": "V1"})
    assert "mit V1" in errors_of(api.send("/contracts", CONTRACT))["allow_overlap"]
    assert api.send("/contracts", CONTRACT | {"allow_overlap": True}).status_code == 201

    Customer.objects.update(blocked_on=date(2026, 1, 1))
    for route, body in [("/contracts", CONTRACT), ("/offers", DRAFT)]:
        assert "gesperrt" in errors_of(api.send(route, body))["customer"]


def test_a_draft_opens_in_the_browser_and_may_lack_answers(api, erika, client_as):
    draft = api.send("/offers", DRAFT).json()
    assert (draft["status"], draft["yearly_gross"]) == ("draft", "2439.50")
    assert "2.439,50" in client_as("Vertrieb").get(f"/angebote/{draft['id']}/", follow=True).text

    assert api.send("/offers", DRAFT | {"inputs": {}}).json()["variants"][0]["cost"] is None
    assert list(errors_of(api.send("/offers", DRAFT | {"inputs": {"mwh": "-1"}}))) == ["inputs.mwh"]


def test_index_values_need_a_reason_to_change_and_a_nod_to_jump(api, netz):
    def sent(values, **more):
        return api.send("/series/netz-index/values", {"base": None, "values": values, **more})

    saved = sent({"2025": "120", "2026": "122.50"}, provisional=["2026"])
    assert saved.json() == {"new": 1, "changed": 0, "unchanged": 1}
    assert api.read("/series/netz-index/values")["series"][0]["provisional"] == ["2026"]

    assert "Grund" in errors_of(sent({"2025": "121"}))["values"]
    assert "Bestätigung" in errors_of(sent({"2027": "1225"}))["values"]
    assert "Turnus" in errors_of(sent({"2027-01": "123"}))["values"]
    assert list(errors_of(sent({"Mai": "123"}))) == ["values.Mai"]
    assert list(errors_of(sent({"2027": "123"}, base="2020=100"))) == ["base"]
    assert sent({"2025": "121"}, reason="Revision").json()["changed"] == 1
    assert IndexValue.history.first().history_user.username == "admin"


@pytest.mark.parametrize(
    ("route", "body", "model"),
    [
        ("/customers", ERIKA | {"is_distinct": True}, Customer),
        ("/contracts", CONTRACT | {"allow_overlap": True}, Contract),
        ("/offers", DRAFT, Offer),
        ("/series/netz-index/values", {"base": None, "values": {"2026": "121"}}, IndexValue),
    ],
)
def test_a_repeated_request_creates_nothing_twice(api, erika, route, body, model):
    before = model.objects.count()
    first, again = (api.send(route, body, key="eins") for _ in range(2))
    assert (again.status_code, again.json()) == (first.status_code, first.json())
    assert model.objects.count() == before + 1


def test_a_key_belongs_to_one_request_and_a_refusal_does_not_use_it_up(api, erika):
    assert api.send("/offers", DRAFT | {"tariff": "nichts"}, key="eins").status_code == 422
    assert api.send("/offers", DRAFT, key="eins").status_code == 201
    other = api.send("/offers", DRAFT | {"subject": "Anders"}, key="eins")
    assert list(errors_of(other, 409)) == ["Idempotency-Key"]


def test_a_body_in_another_order_is_the_same_also_for_a_key_of_release_1_1(api):
    body = json.dumps(ERIKA)
    first = api.send("/customers", body, key="eins").json()
    assert (
        api.send("/customers", json.dumps(ERIKA, sort_keys=True, indent=2), key="eins").json()
        == first
    )
    as_it_came = salted_hmac("api-request", f"POST /api/v1/customers {body}", algorithm="sha256")
    HandledRequest.objects.update(fingerprint=as_it_came.hexdigest())
    assert api.send("/customers", body, key="eins").json() == first


def test_repeats_at_the_same_moment_create_one_customer(transactional_db, user_with):
    secret = create_token(user=user_with("Vertrieb"), name="Website")

    def send(_):
        try:
            return Caller(secret).send("/customers", ERIKA | {"is_distinct": True}, key="k").json()
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        numbers = {reply["number"] for reply in pool.map(send, range(4))}
    assert numbers == {Customer.objects.get().number}
