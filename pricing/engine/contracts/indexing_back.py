"""A new contract's price, taken back by its clause to a year that has passed.

The year is cut wherever the clause would have been due. Each span gets the price that the formula
gives with the index values of that adjustment date, and the spans count by their days.
"""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.contracts.starting_bases import StartingBases
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import Indices, read_clause, values_of
from pricing.engine.levels import RowPrice
from pricing.engine.numbers import format_date
from pricing.engine.rounding import Figure, places_of, round_half_up
from pricing.engine.schedule import due_dates
from pricing.engine.working import Working, work_out

ONE_DAY = timedelta(days=1)
LONGEST_RHYTHM = timedelta(days=367)


@dataclass(frozen=True, kw_only=True)
class Span:
    """A span is a part of the past year in which the clause gives one price."""

    adjusted_on: date
    days: int
    values: dict[str, Figure]  # by symbol, on the scales of the contract's first day
    working: Working | None  # None where the values are those behind the contract's price
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class IndexedPrice:
    """An indexed price is one row's price in the past year, with the spans that it comes from."""

    start: StartingBases
    spans: tuple[Span, ...]

    @property
    def days(self) -> int:
        return sum(span.days for span in self.spans)

    @property
    def price(self) -> RowPrice:
        if not any(span.working for span in self.spans):
            return self.start.price
        mean = sum(Fraction(span.price) * span.days for span in self.spans) / self.days
        exact = sum(
            (span.working.exact if span.working else Fraction(span.price)) * span.days
            for span in self.spans
        )
        rounded = round_half_up(Fraction(mean), max(places_of(span.price) for span in self.spans))
        return replace(self.start.price, price=rounded, unrounded=Fraction(exact) / self.days)


def index_back(
    start: StartingBases, indices: Indices, *, first: date, last: date, priced_on: date
) -> IndexedPrice:
    """Return what a price of the day `priced_on` would have been from `first` to `last`."""
    dates = _adjustment_dates(start, indices, first=first, last=last)
    ends = [*dates[1:], last + ONE_DAY]
    spans = []
    for day, end in zip(dates, ends, strict=True):
        values = _values_on(day, start, indices, scaled_to=priced_on)
        working = None if values == start.values else _worked_out(start, values)
        spans.append(
            Span(
                adjusted_on=day,
                days=(end - max(day, first)).days,
                values=values,
                working=working,
                price=working.price if working else start.price.price,
            )
        )
    return IndexedPrice(start=start, spans=tuple(spans))


def _adjustment_dates(
    start: StartingBases, indices: Indices, *, first: date, last: date
) -> list[date]:
    """The date whose price held on the first day, and all that followed until the last."""
    tariff = replace(start.history.tariff, clauses=(start.clause,))
    # Before the version began, the clause is taken to have kept the same rhythm.
    earlier = replace(
        tariff, starts_on=first - LONGEST_RHYTHM, clauses=(replace(start.clause, first_on=None),)
    )
    dates = {
        *due_dates(earlier, indices, until=min(last, tariff.starts_on - ONE_DAY)),
        tariff.starts_on,
        *due_dates(tariff, indices, until=last),
    }
    in_force = max((day for day in dates if day <= first), default=first)
    return [in_force, *sorted(day for day in dates if first < day <= last)]


def _values_on(
    day: date, start: StartingBases, indices: Indices, *, scaled_to: date
) -> dict[str, Figure]:
    history, clause = start.history, start.clause
    readings = next(
        (r.readings for r in history.rounds if r.on == day and not r.behind_record), None
    )
    if readings is None and day == history.tariff.starts_on:
        return start.general_bases | history.opening_values.on(scaled_to, clause)
    if readings is None:
        readings = read_clause(clause, indices, on=day, start=history.tariff.starts_on)
    return clause.rescaled(values_of(readings), since=day, on=scaled_to)


def _worked_out(start: StartingBases, values: dict[str, Figure]) -> Working:
    """Thresholds and waivers play no part: they are no index, and the past had none."""
    clause = start.clause
    if unknown := [s.label or s.name for s in clause.indices if s.name not in start.values]:
        raise Refusal(
            f"Der Basiswert von {quoted(unknown[0])} ist unbekannt: Es fehlen die Indexwerte zum "
            f"{format_date(start.history.tariff.starts_on)}."
        )
    base_price = start.base_price
    # After a waiver the base price gives more than the price that is offered.
    if base_price is None or _work_out(start, start.values, base_price).price != start.price.price:
        base_price = start.base_price_giving_price
    if base_price is None and clause.uses(clause.price_symbol):
        label = start.history.tariff.place_label(start.history.place)
        raise Refusal(f"{quoted(label)} lässt sich mit der Formel nicht zurückrechnen.")
    return _work_out(start, values, base_price)


def _work_out(
    start: StartingBases, values: dict[str, Figure], base_price: Figure | None
) -> Working:
    clause = start.clause
    known = clause.formula_values(values, start.bases)
    known[clause.previous_price_symbol] = start.price.price
    if base_price is not None:
        known[clause.price_symbol] = base_price
    return work_out(clause.parsed.root, known, clause.rounding, price_symbol=clause.price_symbol)
