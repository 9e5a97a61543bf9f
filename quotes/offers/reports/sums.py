"""How many offers there are, and what they are worth together."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, Count, F, QuerySet, Sum
from django.db.models.functions import Cast, Round

from quotes.models import Offer
from quotes.models.offers import Status


@dataclass(frozen=True)
class OfferSum:
    """This is a number of offers with their gross values, once and a year."""

    count: int = 0
    once: Decimal = Decimal("0.00")
    yearly: Decimal = Decimal("0.00")


def _cents(field: str) -> Sum:
    """SQLite would add decimals as floats, so the database adds whole cents."""
    return Sum(Cast(Round(F(field) * 100), BigIntegerField()), default=0)


AGGREGATES = {"count": Count("pk"), "once": _cents("once_gross"), "yearly": _cents("yearly_gross")}


def sum_of(offers: QuerySet[Offer]) -> OfferSum:
    """Add up offers. A superseded one is left out, since its revision counts in its place."""
    return added([offers.exclude(status=Status.SUPERSEDED).order_by().aggregate(**AGGREGATES)])


def added(rows: Iterable[dict[str, Any]]) -> OfferSum:
    """Add up rows that the database has given for `AGGREGATES`."""
    rows = list(rows)
    count, once, yearly = (sum(row[name] for row in rows) for name in AGGREGATES)
    return OfferSum(count, Decimal(once).scaleb(-2), Decimal(yearly).scaleb(-2))
