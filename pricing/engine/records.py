"""Recorded rounds: prices that a supplier really charged, stated as facts and not worked out."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.counting import count_on
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import IndexValues
from pricing.engine.levels import RowPrice
from pricing.engine.numbers import format_date
from pricing.engine.rounding import Figure, places_of, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import RowPlace, Tariff


@dataclass(frozen=True, kw_only=True)
class ChargedPrice:
    """This is one row's recorded price, net or gross as its component states it."""

    key: str
    clause: str  # empty for a row that no clause moves
    price: Decimal


@dataclass(frozen=True, kw_only=True)
class Record:
    """A record holds the prices charged from one day. Rows that it does not name stay."""

    charged: tuple[ChargedPrice, ...] = ()
    values: Mapping[str, Decimal] = field(default_factory=dict)  # as given, by `value_key`
    # By clause and symbol, counts included. Only clauses for which every index was given.
    behind: Mapping[str, Mapping[str, Decimal]] = field(default_factory=dict)

    @property
    def prices(self) -> dict[str, Decimal]:
        return {each.key: each.price for each in self.charged}

    def values_behind(self, clause: str, *, on: date) -> IndexValues | None:
        """Return what stands behind a clause's prices from this record, if it names one of them."""
        if all(each.clause != clause for each in self.charged):
            return None
        return IndexValues(on, self.behind.get(clause, {}), recorded_on=on)

    def new_prices(self, on: date) -> dict[str, RowPrice]:
        return {
            each.key: RowPrice(each.price, on, self.behind.get(each.clause, {}), recorded_on=on)
            for each in self.charged
        }


def value_key(clause: Clause, symbol_name: str) -> str:
    """Return the key of one symbol under one clause, such as `ap.G`."""
    return f"{clause.code}.{symbol_name}"


def recordable_rows(tariff: Tariff) -> dict[str, RowPlace]:
    """Return the rows that have a general price, or get one from their clause."""
    priced = (Pricing.FIXED, Pricing.BY_CLAUSE)
    return {place.key: place for place in tariff.places() if place.row.pricing in priced}


def make_record(
    tariff: Tariff, *, on: date, prices: Mapping[str, Decimal], values: Mapping[str, Decimal]
) -> Record:
    """Check what is stated for a day against the version. A refusal names the day."""
    try:
        if on < tariff.starts_on:
            raise Refusal(f"Die Version gilt erst ab dem {format_date(tariff.starts_on)}.")
        if not prices:
            raise Refusal("Es ist kein Preis angegeben.")
        _check_values(tariff, values)
        charged = _charged(tariff, prices, on)
    except Refusal as refusal:
        raise Refusal(f"Bisherige Preise ab {format_date(on)}: {refusal}") from refusal
    behind = {c.code: _complete(c, values, on=on, start=tariff.starts_on) for c in tariff.clauses}
    return Record(charged=charged, values=values, behind={k: v for k, v in behind.items() if v})


def known_values(behind: IndexValues, clause: Clause, *, on: date) -> dict[str, Figure]:
    """Return the values behind a price, or refuse where a record has left them out."""
    if lacks_values(behind, clause):
        raise values_needed(clause, behind)
    return behind.on(on, clause)


def lacks_values(behind: IndexValues, clause: Clause) -> bool:
    """Return whether a record stands behind a price, and does not say what the indices stood at."""
    return bool(behind.recorded_on and clause.indices and not behind.values)


def values_needed(clause: Clause, behind: IndexValues) -> Refusal:
    """Return the refusal that names the symbols and the day."""
    names = ", ".join(symbol.name for symbol in clause.indices)
    return Refusal(
        f"Zu den bisherigen Preisen ab {format_date(behind.recorded_on or behind.since)} fehlt "
        f"der Stand von {names}. Bitte unter „Bisherige Preise übernehmen“ nachtragen."
    )


def _charged(tariff: Tariff, prices: Mapping[str, Decimal], on: date) -> tuple[ChargedPrice, ...]:
    rows = recordable_rows(tariff)
    for key, price in prices.items():
        if key not in rows:
            raise Refusal(f"Den Preis {quoted(key)} gibt es nicht. Möglich: {', '.join(rows)}.")
        label = quoted(tariff.place_label(rows[key]))
        if not rows[key].component.applies_on(on):
            raise Refusal(f"{label} gilt an diesem Tag nicht mehr.")
        if price < 0 <= (rows[key].row.price or 0):
            raise Refusal(f"{label} darf nicht negativ sein.")
    return tuple(
        ChargedPrice(
            key=key,
            clause=place.component.clause,
            price=round_half_up(prices[key], max(2, places_of(prices[key]))),
        )
        for key, place in rows.items()
        if key in prices
    )


def _check_values(tariff: Tariff, values: Mapping[str, Decimal]) -> None:
    divided_by = {
        value_key(clause, symbol.name): clause.uses(symbol.base_name)
        for clause in tariff.clauses
        for symbol in clause.indices
    }
    for key, value in values.items():
        if key not in divided_by:
            known = ", ".join(divided_by) or "keiner"
            raise Refusal(f"Den Index {quoted(key)} gibt es nicht. Möglich: {known}.")
        if divided_by[key] and value <= 0:
            raise Refusal(f"Der Stand von {quoted(key)} muss größer als 0 sein.")


def _complete(
    clause: Clause, values: Mapping[str, Decimal], *, on: date, start: date
) -> dict[str, Decimal]:
    keys = {symbol.name: value_key(clause, symbol.name) for symbol in clause.indices}
    if not all(key in values for key in keys.values()):
        return {}
    counts = {s.name: Decimal(count_on(clause, s, on=on, start=start)) for s in clause.counters}
    return {name: values[key] for name, key in keys.items()} | counts
