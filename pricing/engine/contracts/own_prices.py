"""One row's price under a contract's own terms, from round to round."""

from collections.abc import Callable
from datetime import date
from functools import partial

from pricing.engine.contracts.courses import RowCourse, RowTerms, Stretch
from pricing.engine.contracts.follower import Follower
from pricing.engine.contracts.row_history import RowHistory
from pricing.engine.errors import Refusal
from pricing.engine.indices import (
    Indices,
)
from pricing.engine.periods import Frequency, Period
from pricing.engine.records import known_values
from pricing.engine.rounding import Figure
from pricing.engine.windows import WindowKind


def follow(history: RowHistory, terms: RowTerms, indices: Indices) -> RowCourse:
    """Play a row's rounds and the contract's own terms through, in the order of their days."""
    follower = Follower(history, terms, indices)
    # On one day the round comes first, so that what is agreed for that day replaces its price.
    events: list[tuple[date, Callable[[], None]]] = [
        (price_round.on, partial(follower.reprice, price_round)) for price_round in history.rounds
    ]
    if terms.counts_from:
        events.append((terms.counts_from, partial(follower.start, terms.counts_from)))
    if agreed := terms.agreed:
        quoted_for = agreed.priced_on or agreed.since
        held = (each.on for each in history.rounds if agreed.since < each.on <= quoted_for)
        for day in (agreed.since, *held):
            events.append((day, partial(follower.agree, agreed.price, day, vat_day=quoted_for)))
    if base := terms.base_price:
        events.append((base.since, partial(follower.take_base_price, base)))
    for name, value in terms.base_values:
        events.append((value.since, partial(follower.take_base_value, name, value)))
    for day, happen in sorted(events, key=lambda event: event[0]):
        try:
            happen()
        except Refusal as refusal:
            follower.stretches.append(Stretch(since=day, price=None, fault=str(refusal)))
            break
    return RowCourse(tuple(follower.stretches))


def same_start_as(day: date, history: RowHistory, indices: Indices) -> date:
    """Return the earliest day on which a contract would start with the same bases as on `day`."""
    symbols = history.clause.indices if history.clause else ()
    days = [min(day, history.tariff.starts_on), *(r.on for r in history.rounds)]
    for symbol in symbols:
        days += [takeover.starts_on for takeover in symbol.takeovers]
        if symbol.window.kind is WindowKind.VALID:
            code, base_year = symbol.edition_on(day)
            days += [period.start for period in indices[code].editions.get(base_year, {})]
            if indices[code].frequency is not Frequency.DATED:
                days.append(Period.containing(day, indices[code].frequency).start)
    return max(earlier for earlier in days if earlier <= day)


def values_behind_start(history: RowHistory, day: date, indices: Indices) -> dict[str, Figure]:
    """Return the index values behind a new contract's first price. An absent one is at its base."""
    assert history.clause
    follower = Follower(history, RowTerms(), indices)
    for price_round in history.rounds:
        if price_round.on <= day:
            follower.reprice(price_round)
    if history.clause.base_at_contract_start:
        follower.start(day)
    return known_values(follower.behind, history.clause, on=day)
