"""What became of the offers of a year: open, won and lost, by month and tariff, and why lost."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Case, Value, When
from django.db.models.functions import ExtractMonth

from pricing.engine.periods import MONTH_NAMES
from pricing.engine.rounding import round_half_up
from quotes.models import Offer
from quotes.models.offers import LossReason, Status
from quotes.offers.reports.sums import AGGREGATES, OfferSum, added

OPEN, WON, LOST = "open", "won", "lost"
Rows = list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Outcomes:
    """These are the outcomes of one month's, one tariff's or all offers."""

    label: str
    open: OfferSum
    won: OfferSum
    lost: OfferSum

    @property
    def sums(self) -> tuple[OfferSum, ...]:
        return self.open, self.won, self.lost

    @property
    def won_percent(self) -> Decimal | None:
        """The share of those won among those that are no longer open."""
        closed = self.won.count + self.lost.count
        return round_half_up(Fraction(100 * self.won.count, closed), 0) if closed else None


@dataclass(frozen=True, kw_only=True)
class Report:
    """The report counts each offer once, in the month in which its last revision was issued."""

    total: Outcomes
    by_month: list[Outcomes]
    by_tariff: list[Outcomes]
    losses: list[tuple[str, OfferSum]]  # by reason, the most frequent first


def report_on(*, year: int, today: date, tariff_id: int | None = None) -> Report:
    """Return the report on the offers issued in a year. One that ran out unanswered is lost."""
    rows = _counted(year, today, tariff_id)
    months = _grouped(rows, lambda row: row["month"])
    tariffs = _grouped(rows, lambda row: (row["tariff__name"], row["tariff"]))
    reasons = _grouped([row for row in rows if row["outcome"] == LOST], _reason)
    losses = [(reason, added(group)) for reason, group in reasons.items()]
    return Report(
        total=_outcomes("Zusammen", rows),
        by_month=[_outcomes(MONTH_NAMES[month - 1], group) for month, group in months.items()],
        by_tariff=[_outcomes(name, group) for (name, _), group in tariffs.items()],
        losses=sorted(losses, key=lambda loss: -loss[1].count),
    )


def _counted(year: int, today: date, tariff_id: int | None) -> Rows:
    offers = Offer.objects.filter(issued_on__year=year).exclude(status=Status.SUPERSEDED)
    if tariff_id:
        offers = offers.filter(tariff=tariff_id)
    outcome = Case(
        When(status=Status.ACCEPTED, then=Value(WON)),
        When(status=Status.ISSUED, valid_until__gte=today, then=Value(OPEN)),
        default=Value(LOST),
    )
    groups = offers.annotate(month=ExtractMonth("issued_on"), outcome=outcome).values(
        "month", "outcome", "tariff", "tariff__name", "status", "loss_reason"
    )
    return [dict(row) for row in groups.order_by().annotate(**AGGREGATES)]


def _grouped(rows: Rows, key: Callable[[dict[str, Any]], Any]) -> dict[Any, Rows]:
    groups = defaultdict(list)
    for row in sorted(rows, key=key):
        groups[key(row)].append(row)
    return groups


def _outcomes(label: str, rows: Rows) -> Outcomes:
    def of(outcome: str) -> OfferSum:
        return added(row for row in rows if row["outcome"] == outcome)

    return Outcomes(label=label, open=of(OPEN), won=of(WON), lost=of(LOST))


def _reason(row: dict[str, Any]) -> str:
    if row["status"] == Status.ISSUED:
        return "ohne Antwort abgelaufen"
    return LossReason(row["loss_reason"]).label if row["loss_reason"] else "Grund nicht bekannt"
