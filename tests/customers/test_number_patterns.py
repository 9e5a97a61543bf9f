"""New numbers continue the supplier's own."""

from datetime import date

import pytest
from django.utils import timezone

from customers.exchange.customers import CustomerReader
from customers.models import Customer, NumberRange, RetiredNumber
from customers.numbering import set_pattern
from tests.customers.builders import create_customer
from tests.customers.exchange.running import run_list

pytestmark = pytest.mark.django_db


def numbered(number=""):
    address = {"street": "Weg 1", "postcode": "12345", "city": "Ort"}
    return create_customer(number=number, last_name="Muster", **address).number


def test_a_number_follows_the_highest_that_fits_even_if_that_came_later_or_was_erased():
    set_pattern(prefix="K", pattern="{NNNNN}")
    assert numbered() == "00001"
    numbered("00706")
    numbered("A-90000")
    assert numbered() == "00707"
    RetiredNumber.objects.create(prefix="K", number="800")
    assert numbered() == "00801"
    set_pattern(prefix="K", pattern="")
    assert numbered() == "K-10001"


def test_a_pattern_with_a_year_starts_anew_each_year(monkeypatch):
    monkeypatch.setattr(timezone, "localdate", lambda: date(2024, 12, 31))
    numbered("2023-0990")
    numbered("2024-0815")
    set_pattern(prefix="K", pattern="{JJJJ}-{NNNN}")
    assert numbered() == "2024-0816"
    monkeypatch.setattr(timezone, "localdate", lambda: date(2025, 1, 1))
    assert [numbered(), numbered()] == ["2025-0001", "2025-0002"]


def test_a_list_numbers_its_other_rows_after_those_that_bring_a_number():
    set_pattern(prefix="K", pattern="{NNNNN}")
    run_list(CustomerReader(), "KNr;Name;Straße;PLZ;Ort\n;A;W 1;12345;O\n00706;B;W 2;12345;O")
    assert [each.number for each in Customer.objects.all()] == ["00707", "00706"]


def test_an_administrator_sets_both_patterns_and_sees_the_next_numbers(client_as, contract_with):
    admin = client_as("Admin")
    patterns = {"K-pattern": "{NNNN}", "V-pattern": "W/{NNN}", "V-at_least": "40"}
    page = admin.post("/kunden/nummern/", patterns, follow=True).text
    assert "<strong>0816</strong>" in page
    assert "<strong>W/040</strong>" in page
    assert contract_with().number == "W/040"


@pytest.mark.parametrize(
    ("pattern", "message"),
    [("2024-0815", "genau eine laufende Nummer"), ("A" * 22 + "{N}", "höchstens 30 Zeichen")],
)
def test_an_unfit_pattern_saves_neither(client_as, pattern, message):
    page = client_as("Admin").post("/kunden/nummern/", {"K-pattern": "{N}", "V-pattern": pattern})
    assert message in page.text
    assert not NumberRange.objects.exclude(pattern="").exists()
