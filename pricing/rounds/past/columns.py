"""The columns of the table of past prices, and its prices from net to gross and back."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_amount
from pricing.engine.records import recordable_rows, value_key
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tariff import RowPlace, Tariff
from pricing.engine.vat import Basis

EXTRA_PLACES = 2


@dataclass(frozen=True, kw_only=True)
class Column:
    """A column is one row's price, or one index for all clauses that read it alike."""

    name: str  # of its form field
    label: str
    unit: str = ""
    headings: tuple[str, ...]  # under which a pasted table may bring it
    place: RowPlace | None = None
    value_keys: tuple[str, ...] = ()


def columns_of(tariff: Tariff) -> list[Column]:
    """Return the prices in the order of the sheet, and then the indices."""
    columns = [
        Column(
            name=f"p-{key}",
            label=(label := tariff.place_label(place)),
            unit=place.unit,
            headings=(label, key, place.component.label, place.component.code),
            place=place,
        )
        for key, place in recordable_rows(tariff).items()
    ]
    alike: dict[object, list[tuple[str, str, str]]] = {}
    for clause in tariff.clauses:
        for symbol in clause.indices:
            reading = (symbol.name, symbol.series, symbol.window, symbol.takeovers, clause.months)
            key = value_key(clause, symbol.name)
            alike.setdefault(reading, []).append((key, symbol.name, symbol.label))
    names = [named[0][1] for named in alike.values()]
    for named in alike.values():
        keys, (key, name, label) = tuple(each[0] for each in named), named[0]
        columns.append(
            Column(
                name=f"v-{key}",
                label=name if names.count(name) == 1 else key,
                unit=label,
                headings=(*keys, name, label, f"Index {name}"),
                value_keys=keys,
            )
        )
    return columns


def shown_price(book: PriceBook, place: RowPlace, price: Decimal, side: Basis, on: date) -> Decimal:
    """Return a stored price as net or gross, at the VAT of its day."""
    return book.level(on).unit_price(place.component, price).on(side)


def stated_price(
    book: PriceBook, place: RowPlace, typed: Decimal, side: Basis, on: date
) -> Decimal:
    """Return the price to store, with the fewest places that give the typed one back."""
    level, component, scale = book.level(on), place.component, Decimal(10**9)
    per_unit = Fraction(level.unit_price(component, scale).on(side)) / Fraction(scale)
    if per_unit == 1:
        return typed
    fewest = max(2, places_of(typed))
    for places in range(fewest, fewest + EXTRA_PLACES + 1):
        price = round_half_up(Fraction(typed) / per_unit, places)
        if round_half_up(level.unit_price(component, price).on(side), fewest) == typed:
            return price
    raise Refusal(f"Kein Preis ergibt {format_amount(typed, place.unit)} {side.label}.")
