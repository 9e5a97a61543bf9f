"""Price and factor tables. Rows hold only their upper bound, inclusive, so gaps cannot exist."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import TypeVar

from pricing.engine.numbers import format_amount, format_number


class Table(StrEnum):
    """The kind of table says how a row is picked, or how several share a quantity."""

    FLAT = "flat"
    CHOICE = "choice"
    BAND = "band"  # Staffel: the band's price for the whole quantity
    GRADUATED = "graduated"  # Zone: each slice at its own price


class Pricing(StrEnum):
    """This says whether a row has a price, and if not, why."""

    FIXED = "fixed"
    ON_REQUEST = "on_request"
    AT_COST = "at_cost"
    BY_CLAUSE = "by_clause"  # on request until the first round gives it a price


PRICING_LABELS = {
    Pricing.FIXED: "fester Preis",
    Pricing.ON_REQUEST: "auf Anfrage",
    Pricing.AT_COST: "nach Aufwand",
    Pricing.BY_CLAUSE: "laut Klausel",
}


@dataclass(frozen=True, kw_only=True)
class Control:
    """A control holds the figures that the supplier's own sheet prints for a row."""

    on: date | None = None  # or else the day the version starts
    net: Decimal | None = None
    gross: Decimal | None = None
    monthly: Decimal | None = None


@dataclass(frozen=True, kw_only=True)
class TableRow:
    """A row is picked by its upper bound or by its option; a flat table's row has neither."""

    up_to: Decimal | None = None
    option: str = ""


@dataclass(frozen=True, kw_only=True)
class PriceRow(TableRow):
    """A price row holds a base price, or says that the price is on request or at cost."""

    label: str = ""
    price: Decimal | None = None
    pricing: Pricing = Pricing.FIXED
    lump_sum: bool = False  # the price is one amount in euros, whatever the quantity
    controls: tuple[Control, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FactorRow(TableRow):
    """A factor row holds the multiplier for one band or option."""

    value: Decimal


@dataclass(frozen=True, kw_only=True)
class Factor:
    """A factor multiplies a line, by the formula `by` or by the row that `by` picks."""

    label: str
    table: Table = Table.FLAT
    by: str
    rows: tuple[FactorRow, ...] = ()


Row = TypeVar("Row", bound=TableRow)


def row_for(rows: Sequence[Row], key: Fraction | str) -> int | None:
    """Return the position of the row for an option or a number; None beyond the table's end."""
    for position, row in enumerate(rows):
        if row.option == key if isinstance(key, str) else row.up_to is None or key <= row.up_to:
            return position
    return None


def slices(rows: Sequence[TableRow], quantity: Fraction) -> Iterator[tuple[int, Fraction]]:
    """Yield how much of `quantity` falls into each zone that it reaches."""
    lower = Fraction()
    for position, row in enumerate(rows):
        upper = quantity if row.up_to is None else min(quantity, Fraction(row.up_to))
        if upper > lower:
            yield position, upper - lower
            lower = upper


def bounds_label(rows: Sequence[TableRow], position: int, unit: str) -> str:
    """Return words such as "über 20 bis 100 kW", also for the position after the last row."""
    lower = rows[position - 1].up_to if position else None
    upper = rows[position].up_to if position < len(rows) else None
    if upper is None:
        return "" if lower is None else f"über {format_amount(lower, unit)}"
    above = "" if lower is None else f"über {format_number(lower)} "
    return f"{above}bis {format_amount(upper, unit)}"
