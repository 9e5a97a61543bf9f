"""What bears on one row of a contract, and the prices that come of it through time."""

from dataclasses import dataclass
from datetime import date

from pricing.engine.contracts.row_history import RowRound
from pricing.engine.contracts.terms import AgreedPrice, BasePrice, BaseValue
from pricing.engine.errors import Refusal
from pricing.engine.levels import RowPrice


@dataclass(frozen=True, kw_only=True)
class RowTerms:
    """These are the terms of a contract that bear on one row."""

    counts_from: date | None = None  # set where the clause counts from the contract's start
    base_price: BasePrice | None = None
    base_values: tuple[tuple[str, BaseValue], ...] = ()  # each with its symbol
    agreed: AgreedPrice | None = None


@dataclass(frozen=True, kw_only=True)
class Stretch:
    """A stretch holds the price of a row from one day until the next stretch."""

    since: date
    price: RowPrice | None
    price_round: RowRound | None = None  # the one that it begins with, as the contract sees it
    is_own: bool = False  # whether it rests on anything but the version's general figures
    fault: str = ""  # why there is no price, from this day on

    @property
    def is_recorded(self) -> bool:
        return bool(self.price_round and self.price_round.recorded)


@dataclass(frozen=True, eq=False)
class RowCourse:
    """A course lists the prices that one contract pays for one row, through time."""

    stretches: tuple[Stretch, ...]

    def on(self, day: date) -> Stretch:
        stretch = next(s for s in reversed(self.stretches) if s.since <= day)
        if stretch.fault:
            raise Refusal(stretch.fault)
        return stretch
