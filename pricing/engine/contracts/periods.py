"""A contract's life in periods, within each of which nothing changes for billing."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.timeline import ONE_DAY, Timeline


@dataclass(frozen=True, kw_only=True)
class PricePeriod:
    """A price period has one price list, one set of inputs and one instalment."""

    starts_on: date
    ends_on: date | None  # its last day; None while no end is known
    prices: PriceList
    instalment: Decimal | None

    def goes_on_in(self, later: "PricePeriod") -> bool:
        ours, theirs = self.prices, later.prices
        return (
            (self.instalment, ours.inputs) == (later.instalment, theirs.inputs)
            and ours.level.tariff.code == theirs.level.tariff.code
            and [row.key for row in ours.rows] == [row.key for row in theirs.rows]
            and not ours.differs_from(theirs)
        )


def price_periods(timeline: Timeline, *, since: date, until: date = date.max) -> list[PricePeriod]:
    """Return the periods between two days, without a gap, as far as the contract runs."""
    first, last = max(since, timeline.first_day), min(until, timeline.last_day)
    days = {first, *timeline.turning_days(), *timeline.proposals}
    periods: list[PricePeriod] = []
    for day in sorted(day for day in days if first <= day <= last):
        period = PricePeriod(
            starts_on=day,
            ends_on=None if last == date.max else last,
            prices=timeline.price_list_on(day),
            instalment=timeline.instalment_on(day),
        )
        if periods and periods[-1].goes_on_in(period):
            continue
        if periods:
            periods[-1] = replace(periods[-1], ends_on=day - ONE_DAY)
        periods.append(period)
    return periods
