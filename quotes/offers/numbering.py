"""Offer numbers, which run without a gap in the pattern that their supplier has chosen."""

from datetime import date

from pricing.models import Supplier
from pricing.models.suppliers import USUAL_NUMBER_PATTERN, spell_number
from quotes.models import Offer, OfferNumberRange


def take_next_number(supplier: Supplier, *, today: date) -> str:
    """Return the next number. Its range stays locked until the transaction ends."""
    pattern = supplier.offer_number_pattern or USUAL_NUMBER_PATTERN
    year = today.year if "{JJ" in pattern else OfferNumberRange.ENDLESS
    ranges = OfferNumberRange.objects.select_for_update()
    numbers, _ = ranges.get_or_create(supplier=supplier, year=year)
    numbers.last = max(numbers.last + 1, _first_count(supplier, today))
    # An earlier pattern may have given the same text from another range.
    given = Offer.objects.filter(supplier=supplier)
    while given.filter(number=_spelled(pattern, supplier, numbers.last, today)).exists():
        numbers.last += 1
    numbers.save()
    return _spelled(pattern, supplier, numbers.last, today)


def _first_count(supplier: Supplier, today: date) -> int:
    applies = supplier.offer_first_number_year in (None, today.year)
    return (supplier.offer_first_number or 1) if applies else 1


def _spelled(pattern: str, supplier: Supplier, count: int, today: date) -> str:
    return spell_number(pattern, prefix=supplier.offer_prefix, count=count, on=today)
