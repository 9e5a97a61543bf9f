"""What recorded rounds do to a contract's prices counts as told: it was charged, after all."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from pricing.engine.contracts.courses import RowCourse
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.told import KnownPrices, Told, ToldBy
from pricing.engine.errors import Refusal
from pricing.engine.levels import RowPrice
from pricing.engine.tariff import RowPlace


def with_recorded_prices(belief: Told, timeline: Timeline, day: date) -> Told:
    """Return a belief as it stands on a day on which it begins, or on which a record does."""
    stage = timeline.prices_on(day)
    if belief.version is not stage.version or not stage.has_recorded_prices:
        return belief
    begins = day in (belief.on, timeline.first_day)
    learnt = {}
    for key, history in stage.lineage.rows.items():
        price = _learnt_price(belief, history.place, stage.course(key), day, begins=begins)
        if price and belief.prices.stated(history.place) != _as_told(belief, history.place, price):
            learnt[key] = price
    if not learnt:
        return belief
    level = belief.level_with(learnt)
    rows = {key: row for key, row in KnownPrices.rows_of(level).items() if key in learnt}
    prices = replace(belief.prices, rows={**belief.prices.rows, **rows})
    return replace(belief, prices=prices, by=belief.by if begins else ToldBy.OUTSIDE)


def _learnt_price(
    belief: Told, place: RowPlace, course: RowCourse, day: date, *, begins: bool
) -> RowPrice | None:
    """A record stands for no other news, such as the end of an own price or a misprint of ours."""
    try:
        stretch = course.on(day)
    except Refusal:
        return None
    if not stretch.is_recorded or not (begins or stretch.since == day):
        return None
    is_printed = belief.by is ToldBy.NOTICE or belief.is_documented
    if begins and not is_printed:
        return stretch.price
    earlier = [each.price for each in course.stretches if each.since < stretch.since]
    known = [_as_told(belief, place, price) for price in (earlier if begins else earlier[-1:])]
    return stretch.price if belief.prices.stated(place) in known else None


def _as_told(belief: Told, place: RowPlace, price: RowPrice | None) -> Decimal | None:
    """A gross price may follow the VAT, and then reads differently from one day to another."""
    listed = belief.level_with({place.key: price} if price else {})
    both = listed.listed(place.component, place.position).price
    return both.on(place.component.stated) if both else None
