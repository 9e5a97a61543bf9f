from datetime import date

import pytest
from django.core.exceptions import ValidationError

from pricing.models import Supplier
from pricing.models.suppliers import validate_number_pattern
from quotes.offers.numbering import take_next_number
from tests.quotes.offers.drafting import saved

DAYS = [date(2025, 6, 1), date(2025, 7, 1), date(2026, 1, 2)]


@pytest.mark.parametrize(
    ("pattern", "first", "year", "expected"),
    [
        ("", 347, 2025, "A-2025-0347 A-2025-0348 A-2026-0001"),
        ("", 1000, None, "A-2025-1000 A-2025-1001 A-2026-1000"),
        ("AN{JJ}{MM}/{NNN}", None, None, "AN2506/001 AN2507/002 AN2601/001"),
        ("{Kürzel}{NN}", 99, None, "A99 A100 A101"),
    ],
)
def test_numbers_follow_the_pattern_from_the_start_value(db, pattern, first, year, expected):
    supplier = Supplier.objects.create(
        offer_number_pattern=pattern, offer_first_number=first, offer_first_number_year=year
    )
    assert " ".join(take_next_number(supplier, today=day) for day in DAYS) == expected


def test_changed_settings_never_give_a_number_twice(issue, unprinted):
    Supplier.objects.filter(pk=saved().supplier_id).update(offer_first_number=5)
    first = issue(saved())
    Supplier.objects.update(offer_first_number=2)
    second = issue(saved())
    Supplier.objects.update(offer_number_pattern="S-2025-{NNNN}", offer_first_number=5)
    third = issue(saved())
    assert [first.number, second.number, third.number] == [f"S-2025-000{n}" for n in (5, 6, 7)]


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{Kürzel}-{JJJJ}", "genau eine laufende Nummer"),
        ("{NN}-{NN}", "genau eine laufende Nummer"),
        ("{Jahr}-{NNN}", "Platzhalter {Jahr} gibt es nicht"),
        ("A {NNN}", "„ “ geht hier nicht"),
    ],
)
def test_a_pattern_that_will_not_do_is_explained(pattern, message):
    with pytest.raises(ValidationError, match=message):
        validate_number_pattern(pattern)
