"""What a new contract's clauses start from: the figures that an offer prints as its bases."""

from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.clauses import Clause
from pricing.engine.contracts.base_prices import base_price_giving
from pricing.engine.contracts.own_prices import values_behind_start
from pricing.engine.contracts.row_history import RowHistory
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.copies import base_values_on
from pricing.engine.levels import RowPrice
from pricing.engine.rounding import Figure


@dataclass(frozen=True, kw_only=True)
class StartingBases:
    """These are one row's figures on a contract's first day. Index values are by symbol."""

    history: RowHistory
    clause: Clause
    price: RowPrice
    values: dict[str, Figure]  # behind the price
    general_bases: dict[str, Figure]  # the tariff's

    @property
    def starts_from_price(self) -> bool:
        """Whether the price and the values behind it take the place of the tariff's bases."""
        return self.clause.is_chained or self.clause.base_at_contract_start

    @property
    def bases(self) -> dict[str, Figure]:
        return self.values if self.starts_from_price else self.general_bases

    @property
    def base_price(self) -> Figure | None:
        """The one that later rounds use; None if the formula has none or cannot be solved."""
        if self.starts_from_price or self.price.is_agreed:
            return self.base_price_giving_price
        return self.history.base_price

    @property
    def base_price_giving_price(self) -> Figure | None:
        price = self.price.price
        return base_price_giving(price, self.clause, values=self.values, bases=self.bases)


def starting_bases(timeline: Timeline, key: str) -> StartingBases | None:
    """Return the bases of a row, unless it has no price or no clause moves it."""
    day = timeline.first_day
    prices = timeline.prices_on(day)
    history, indices = prices.lineage.rows[key], prices.version.indices
    clause, price = history.clause, prices.level(day).prices.get(key)
    if clause is None or price is None:
        return None
    # A levy without a base value was not in the starting price, and a count starts at 0.
    general: dict[str, Figure] = {
        symbol.name: Decimal(0)
        for symbol in (*clause.indices, *clause.counters)
        if not clause.uses(symbol.base_name)
    }
    for base in base_values_on(clause, history.tariff.starts_on, indices).values():
        general |= base.on(day, clause)
    return StartingBases(
        history=history,
        clause=clause,
        price=price,
        values=general | values_behind_start(history, day, indices),
        general_bases=general,
    )
