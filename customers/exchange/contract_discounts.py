"""What a line's `Nachlass %` and `Nachlass bis` say about a contract's discounts."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from customers.contracts.restating import TermsSoFar
from customers.contracts.states import check_discount
from customers.exchange.lines import ListLine
from customers.exchange.tariff_columns import TariffColumns
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.extras import Discount
from pricing.engine.numbers import format_number


def listed_discount(own: OwnTerms) -> Discount | None:
    """Return the discount whose end a list holds: the first in percent, or else the first."""
    return own.percent_discount or next(iter(own.discounts), None)


def with_discount(
    own: OwnTerms,
    line: ListLine,
    columns: TariffColumns,
    so_far: TermsSoFar,
    *,
    ends_on: date | None,
) -> OwnTerms:
    """Return the terms with the line's discount. All others stay as they are."""
    stored, size = own.percent_discount, columns.read_general_figure(line, "discount")
    if "discount" in line and size != (stored.size if stored else None):
        with line.blaming("discount"):
            new = _resized(stored, size, so_far, cell=line["discount"]) if size else None
        others = (discount for discount in own.discounts if discount is not stored)
        own = replace(own, discounts=tuple(filter(None, (new, *others))))
        if new is None:  # the end beside it was that discount's
            return own
    if "discounts_end_on" not in line or (listed := listed_discount(own)) is None:
        return own
    ended = replace(listed, ends_on=ends_on)
    with line.blaming("discounts_end_on"):
        check_discount(ended)
    return replace(
        own, discounts=tuple(ended if each is listed else each for each in own.discounts)
    )


def _resized(stored: Discount | None, size: Decimal, so_far: TermsSoFar, *, cell: str) -> Discount:
    """Another size is a new discount, unless it corrects the state with which this one began."""
    check_discount(Discount(size=size))
    _check_is_no_share(size, cell=cell)
    day = so_far.starts_on
    if stored and stored not in so_far.before.discounts:
        return replace(stored, size=size)
    is_running = stored and day <= (stored.ends_on or day)
    kept = stored if stored and is_running else Discount(size=size)
    return replace(kept, size=size, since=day if so_far.has_past else None, ends_on=None)


def _check_is_no_share(size: Decimal, *, cell: str) -> None:
    """Excel holds 5 % as 0,05, and shows that once the cell has lost its format."""
    if size < 1 and "%" not in cell:
        raise Refusal(
            f"Heißt {quoted(cell)} {format_number(size)} % oder {format_number(size.scaleb(2))} %? "
            "Bitte mit Prozentzeichen schreiben."
        )
