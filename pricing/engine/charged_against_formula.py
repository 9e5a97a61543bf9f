"""Recorded prices beside what the clause would have given, where the index values are known."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.copies import base_values_on
from pricing.engine.counting import count_on
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, bases_on, value_of
from pricing.engine.levels import RowPrice
from pricing.engine.records import Record, known_values, lacks_values, value_key
from pricing.engine.rounding import Figure
from pricing.engine.schedule import due_dates
from pricing.engine.tariff import RowPlace
from pricing.engine.working import exact_result


@dataclass(frozen=True, kw_only=True)
class RecordedRow:
    """This is one recorded price, with its formula's where that can be worked out."""

    on: date
    place: RowPlace
    label: str
    charged: Decimal
    by_formula: Decimal | None

    @property
    def excess(self) -> Decimal | None:
        return None if self.by_formula is None else self.charged - self.by_formula


def recorded_rows(book: PriceBook, indices: Indices) -> Iterator[RecordedRow]:
    """Yield every recorded price of a book, oldest day first."""
    places = {place.key: place for place in book.tariff.places()}
    for on, record in book.records.items():
        before = book.level(on - timedelta(days=1)).prices
        for each in record.charged:
            place, by_formula = places[each.key], None
            with suppress(Refusal):
                by_formula = _by_formula(book, indices, place, on, old=before.get(each.key))
            label = book.tariff.place_label(place)
            yield RecordedRow(
                on=on, place=place, label=label, charged=each.price, by_formula=by_formula
            )


def at_formula_prices(book: PriceBook, indices: Indices) -> PriceBook:
    """Return the book as if each recorded price had been its formula's, where that is known."""
    due = {(row.on, row.place.key): row.by_formula for row in recorded_rows(book, indices)}

    def restated(adjustment: Adjustment) -> Adjustment:
        if (record := adjustment.record) is None:
            return adjustment
        found = ((each, due[adjustment.effective_on, each.key]) for each in record.charged)
        charged = tuple(each if p is None else replace(each, price=p) for each, p in found)
        return replace(adjustment, record=replace(record, charged=charged))

    return replace(book, adjustments=tuple(map(restated, book.adjustments)))


def formula_result(
    clause: Clause,
    *,
    on: date,
    values: Mapping[str, Figure],
    bases: Mapping[str, Figure],
    base_price: Figure | None,
    old: RowPrice | None,
) -> Fraction:
    """Return the unrounded price that a clause gives for bare values, with nothing to explain."""
    prices: dict[str, Figure] = {clause.previous_price_symbol: old.price} if old else {}
    if clause.is_chained and old:
        base_price, bases = old.price, {**bases, **known_values(old.behind, clause, on=on)}
    if base_price is not None:
        prices[clause.price_symbol] = base_price
    return exact_result(clause, clause.formula_values(values, bases) | prices)


def general_bases(clause: Clause, start: date, indices: Indices, *, on: date) -> dict[str, Figure]:
    """Return a version's base values on the scales of a day."""
    return bases_on(base_values_on(clause, start, indices), clause, on)


def _by_formula(
    book: PriceBook, indices: Indices, place: RowPlace, on: date, *, old: RowPrice | None
) -> Decimal | None:
    if not place.component.clause:
        return None
    clause = book.tariff.clause(place.component.clause)
    if old and lacks_values(old.behind, clause):
        with suppress(Refusal):
            old = replace(old, index_values=_values(book, indices, clause, old.since))
    exact = formula_result(
        clause,
        on=on,
        values=_values(book, indices, clause, on),
        bases=general_bases(clause, book.tariff.starts_on, indices, on=on),
        base_price=place.row.price,
        old=old,
    )
    return clause.rounding.price(exact)


def _values(book: PriceBook, indices: Indices, clause: Clause, on: date) -> dict[str, Figure]:
    """Those given with the record, or else the stored ones of the clause's last date until then."""
    given, start = book.records.get(on, Record()).values, book.tariff.starts_on
    due = (day for day, due in due_dates(book.tariff, indices, until=on).items() if clause in due)
    last_due = max(due, default=None)
    values: dict[str, Figure] = {}
    for symbol in clause.indices:
        if (key := value_key(clause, symbol.name)) in given:
            values[symbol.name] = given[key]
        elif last_due is None:
            raise Refusal("Die Klausel stand noch nicht an.")
        else:
            stored = value_of(clause, symbol, indices, on=last_due)
            values[symbol.name] = symbol.rescaled(stored, since=last_due, on=on)
    counts = {s.name: Decimal(count_on(clause, s, on=on, start=start)) for s in clause.counters}
    return values | counts
