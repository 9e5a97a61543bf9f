"""How each row of a draft stands on its first day, beside the version that it follows.

A copy goes on with adjusted prices wherever a row and its clause are unchanged. There the row's
figure is a base price and not the price in force, until a change makes the row start afresh.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel
from pricing.engine.tariff import RowPlace
from pricing.engine.vat import UnitPrice
from pricing.models import TariffVersion
from pricing.tariffs.comparison import PriceDifference, RowId, StatedRow, stated_rows
from pricing.tariffs.succession import predecessor


@dataclass(frozen=True, kw_only=True)
class RowStanding:
    """A standing tells what a row's figure comes to, and how that compares with today's price."""

    typed: UnitPrice | None  # the row's own figure, net and gross
    continued: Decimal | None  # the price in force, where that is not the row's figure
    change: PriceDifference | None  # against the earlier version, where it differs
    restarts: bool  # it gives up a price that rounds had adjusted

    def without_comparison(self) -> "RowStanding":
        return replace(self, continued=None, change=None, restarts=False)


def standings(draft: TariffVersion, level: PriceLevel) -> dict[tuple[str, int], RowStanding]:
    """Return the standing of each row at `level`, by its component's code and its position."""
    earlier = predecessor(draft)
    before = stated_rows(catalogue.price_book(earlier).level(level.on)) if earlier else {}
    after = stated_rows(level)
    places = (RowPlace(c, n) for c in level.components for n in range(len(c.rows)))
    return {
        (place.component.code, place.position): _standing(
            place, level, before.get(RowId(*place.identity)), after[RowId(*place.identity)]
        )
        for place in places
    }


def _standing(
    place: RowPlace, level: PriceLevel, old: StatedRow | None, new: StatedRow
) -> RowStanding:
    typed, figure = None, place.row.price
    if figure is not None:
        with suppress(Refusal):  # the tariff check says that VAT has no rate for the day
            typed = level.unit_price(place.component, figure)
    change = PriceDifference(old, new) if old and old.text != new.text else None
    return RowStanding(
        typed=typed,
        continued=new.price.price if new.price and new.is_adjusted else None,
        change=change,
        restarts=bool(change and old and old.is_adjusted and not new.is_adjusted),
    )
