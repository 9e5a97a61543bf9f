import json
import re
import subprocess
import sys
from datetime import date
from decimal import Decimal
from hashlib import sha256
from io import StringIO

import pytest
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from config.api.tokens import create_token
from customers.contracts.operations import Change, change_contract, delete_contract, withdraw_change
from customers.models import ContractState
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.extras import Discount
from pricing.models import IndexSeries
from quotes.offers.drafts import Draft, create_draft
from quotes.offers.issuing import issue_offer
from quotes.offers.terms import Terms
from tests.config.api.conftest import errors_of
from tests.customers.builders import create_customer
from tests.customers.netz import MARCH, contract_on
from tests.examples import load_example
from tests.pricing.engine.contracts.rebuilding import bill
from tests.wide_tariff import TEXT as WIDE_TARIFF
from tests.wide_tariff import import_wide_tariff

HEAT = {"preisblatt": "1", "leistung_kw": 15, "zaehler_qn": "1.5", "verbrauch_kwh": "27000"}


def command(*arguments):
    call_command(*arguments, "--json", stdout=(out := StringIO()))
    return json.loads(out.getvalue())


def offer_for(customer, version, by):
    terms = Terms(inputs={"mwh": "20"})
    draft = Draft(customer=customer, tariff=version.tariff, priced_on=MARCH, terms=terms)
    return issue_offer(offer=create_draft(draft=draft, by=by), by=by, today=MARCH)


def test_prices_calculation_and_round_are_those_of_the_commands(api):
    version = load_example("herten")
    prices = api.read("/tariffs/herten/prices", date="2021-07-01")
    assert command("prices", "herten", "--date=2021-07-01").items() <= prices.items()
    assert [question["name"] for question in prices["inputs"]][:2] == ["preisblatt", "leistung_kw"]

    cost = api.send("/tariffs/herten/calculation", {"date": "2021-07-01", "inputs": HEAT}).json()
    answers = [f"{name}={value}" for name, value in HEAT.items()]
    assert cost == command("calculate", "herten", "--date=2021-07-01", *answers)

    listed = api.read("/rounds", tariff="herten")["items"][-1]
    assert (listed["date"], listed["status"]) == ("2021-07-01", "approved")
    new = {p["code"]: p["net"] for p in api.read(f"/rounds/{listed['id']}")["prices"]}
    assert new.items() <= {p["code"]: p["net"] for p in prices["prices"]}.items()
    assert "35.21" in new.values()
    assert api.read("/tariffs")["items"][0]["versions"] == [str(version.starts_on)]


def test_inputs_say_what_a_form_needs(api):
    inputs = """inputs = [
      { name = "kw", label = "Leistung", unit = "kW", places = 1, minimum = "2,5", maximum = 500, help = "Laut Typenschild" },
      { name = "kwh", label = "Verbrauch", unit = "kWh", places = 0, default = "27.000" },
      { name = "station", label = "Station gemietet", kind = "flag" },
      { name = "lage", label = "Lage", kind = "choice", ask_when = "station", options = [{ value = "ug", label = "Keller" }] },
    ]"""  # noqa: E501
    version = import_wide_tariff(re.sub(r"(?s)inputs = \[.*?\n\]", inputs, WIDE_TARIFF, count=1))
    route = f"/tariffs/{version.tariff.code}/prices"
    capacity, *others = api.read(route, date=str(version.starts_on))["inputs"]
    assert capacity == {
        **{"name": "kw", "label": "Leistung", "kind": "number", "unit": "kW"},
        **{"help": "Laut Typenschild", "required": True, "ask_when": "", "default": None},
        **{"minimum": "2.5", "maximum": "500", "places": 1, "options": [], "option_labels": {}},
    }
    keys = ("required", "default", "maximum", "ask_when", "option_labels")
    assert [tuple(map(each.get, keys)) for each in others] == [
        (False, "27000", "1000000000", "", {}),
        (False, False, None, "", {}),
        (True, None, None, "station", {"ug": "Keller"}),
    ]


def test_a_point_is_always_the_decimal_mark(api, netz):
    def calculated(mwh):
        return api.send("/tariffs/netz/calculation", {"date": "2022-03-01", "inputs": {"mwh": mwh}})

    assert calculated("27.000").json()["totals"]["yearly"] == {
        "net": "2700.00",
        "vat": "513.00",
        "gross": "3213.00",
    }
    for unclear in ("27,000", 27.5, "1e3", True):
        assert "Dezimalpunkt" in errors_of(calculated(unclear))["inputs.mwh"]


def test_each_contract_has_its_own_prices(api, netz):
    contract_on(netz[0], number="2022/1")
    contract_on(netz[0], number="2022/2", agreed="90")
    contract_on(netz[0], number="alt", ends_on=date(2022, 12, 31))

    items = api.read("/contract-prices", date="2023-01-01", tariff="netz")["items"]

    assert [(item["contract"], item["prices"][0]["net"]) for item in items] == [
        ("2022/1", "121.00"),
        ("2022/2", "108.90"),
    ]
    assert items[1] == command("contract", "2022/2", "--date=2023-01-01")
    assert api.read("/contracts/2022/2")["states"] == [
        {
            "starts_on": "2022-03-01",
            "tariff": "netz",
            "version": "2022-01-01",
            "inputs": {"mwh": "20"},
        }
    ]


def test_changes_cover_rounds_the_end_of_a_discount_and_a_move(api, netz):
    own = OwnTerms(discounts=(Discount(size=Decimal(10), ends_on=date(2024, 6, 30)),))
    contract = contract_on(netz[0], number="V1", own=own)
    move = Change(starts_on=date(2025, 7, 1), version=netz[1], inputs={"mwh": "20"})
    change_contract(contract=contract, change=move)

    items = api.read("/contract-changes", since="2023-01-02", contract="V1")["items"]

    assert [(i["date"], i["change"]["causes"], i["change"]["new_gross"]) for i in items] == [
        ("2024-01-01", ["round"], "2891.70"),
        ("2024-07-01", ["discount_ends"], "3213.00"),
        ("2025-07-01", ["move"], "3332.00"),
    ]


def test_periods_are_whole_and_their_fingerprint_follows_every_change(api, netz):
    contract = contract_on(netz[0], number="V1", instalment=Decimal(200))
    contract_on(netz[0], number="alt", ends_on=date(2022, 12, 31))

    def read():
        return api.read("/contract-periods", since="2023-06-01")["items"]

    before, ended = read()
    more = Change(
        starts_on=date(2024, 3, 1), version=netz[0], inputs={"mwh": "30"}, instalment=Decimal(260)
    )
    state = change_contract(contract=contract, change=more)
    changed = read()[0]
    withdraw_change(state=state)

    assert [(p["from"], p["to"], p["inputs"], p["instalment"]) for p in changed["periods"]] == [
        ("2023-06-01", "2023-12-31", {"mwh": "20"}, "200.00"),
        ("2024-01-01", "2024-02-29", {"mwh": "20"}, "200.00"),
        ("2024-03-01", None, {"mwh": "30"}, "260.00"),
    ]
    assert bill(changed["periods"][0]["price_list"], "net", mwh=20) == Decimal("2879.80")
    assert before["fingerprint"] == read()[0]["fingerprint"] != changed["fingerprint"]
    assert ended["periods"] == []
    by_command = command("contract", "V1", "--from=2023-06-01", "--to=2023-12-31")["periods"]
    assert by_command == before["periods"][:1]


def test_a_contract_that_cannot_be_priced_is_named_and_stops_no_other(api, netz):
    broken = contract_on(netz[0], number="V1")
    contract_on(netz[0], number="V2")
    ContractState.objects.filter(contract=broken).update(inputs={})

    page = api.read("/contract-prices", date="2023-01-01")

    assert [item["contract"] for item in page["items"]] == ["V2"]
    assert page["failures"] == [{"contract": "V1", "message": "Menge (mwh): Bitte angeben."}]


def test_an_offer_leads_to_its_pdf(api, netz, user_with):
    offer = offer_for(contract_on(netz[0]).customer, netz[0], user_with("Admin"))

    read = api.read(f"/offers/{offer.pk}")
    (document,) = api.read("/documents", kind="offer", customer="K1")["items"]

    assert (read["status"], read["yearly_gross"]) == ("expired", "2380.00")
    assert read["variants"][0]["cost"]["totals"]["yearly"]["net"] == "2000.00"
    assert (document["id"], document["customer"]) == (read["document"], "K1")
    assert document["standing"] == "expired"
    pdf = api.get(f"/api/v1/documents/{document['id']}/pdf").content
    assert sha256(pdf).hexdigest() == document["sha256"]


def test_series_give_their_values_by_period(api, netz):
    (edition,) = api.read("/series/netz-index/values")["series"]
    assert edition["values"] == {"2023": "130", "2024": "150", "2025": "120"}


def test_pages_lead_through_all_rows_once(api):
    for count in range(5):
        create_customer(last_name=f"Probe {count}", street="Weg 1", postcode="12345", city="Ort")
    path, pages = "/api/v1/customers?limit=2", []
    while path:
        page = api.get(path).json()
        pages.append([item["last_name"][-1] for item in page["items"]])
        path = page["next"]
    assert pages == [["0", "1"], ["2", "3"], ["4"]]
    assert errors_of(api.get("/api/v1/customers?limit=501")) == {"limit": "Höchstens 500."}


def test_lists_take_no_more_queries_for_more_rows(api, netz, user_with):
    routes = ["/customers", "/contracts", "/offers", "/documents", "/series", "/rounds"]
    routes += ["/contract-prices?date=2024-01-01", "/contract-changes?since=2023-01-01"]
    routes += ["/contract-periods?since=2023-01-01"]

    def grow_and_count(name):
        customer = create_customer(last_name=name, street="Weg 1", postcode="12345", city="Ort")
        contract_on(netz[0], agreed=str(80 + len(name)))
        offer_for(customer, netz[0], user_with("Admin"))
        IndexSeries.objects.create(code=name, name=name, frequency="yearly")
        api.read("/tariffs")  # the day's first call notes that the token is used
        counts = {}
        for route in routes:
            with CaptureQueriesContext(connection) as queries:
                assert api.get(f"/api/v1{route}").json()["items"]
            counts[route] = len(queries)
        return counts

    grow_and_count("a")
    assert grow_and_count("ab") == grow_and_count("abc")


@pytest.mark.parametrize(
    ("path", "status", "field"),
    [
        ("/tariffs/nichts/prices", 404, "code"),
        ("/tariffs/netz/prices?date=2021-12-31", 422, "date"),
        ("/tariffs/netz/prices?date=01.07.2023", 422, "date"),
        ("/tariffs/netz/prices?date=9999-12-31", 422, "date"),
        ("/contract-prices?tariff=nichts", 422, "tariff"),
        ("/contract-changes", 422, "since"),
        ("/customers/%00", 422, "number"),
        ("/documents?kind=rechnung", 422, "kind"),
        ("/offers/99999999999999999999", 422, "id"),
        ("/rechnungen", 404, None),
    ],
)
def test_errors_name_their_field(api, netz, path, status, field):
    assert list(errors_of(api.get(f"/api/v1{path}"), status)) == [field]


def test_the_script_in_the_manual_pulls_what_has_changed(
    live_server, transactional_db, netz, user_with, tmp_path
):
    contract = contract_on(netz[0], number="V1")
    contract_on(netz[0], number="V2", agreed="90")
    manual = (settings.BASE_DIR / "docs" / "api.md").read_text("utf-8")
    script = re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1]
    token = create_token(user=user_with("Lesen"), name="Abrechnung", is_read_only=True)

    def pulled():
        return subprocess.check_output(
            [sys.executable, "-Xutf8", "-c", script, live_server.url, "2024-01-01"],
            env={"TARIFWERK_TOKEN": token},
            encoding="utf-8",
            cwd=tmp_path,
        ).splitlines()

    assert [line for line in pulled() if " ap.1 " in line] == [
        "V1 2024-01-01 None ap.1 135.00 €/MWh",
        "V2 2024-01-01 None ap.1 121.50 €/MWh",
    ]
    assert pulled() == []
    delete_contract(contract=contract)
    assert pulled() == ["V1 is gone"]
