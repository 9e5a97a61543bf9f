"""A tariff version, prepared for pricing many contracts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cached_property, lru_cache

from pricing.engine.adjustment import Adjustment
from pricing.engine.book import PriceBook
from pricing.engine.contracts.base_prices import base_price_giving
from pricing.engine.contracts.courses import RowCourse, RowTerms
from pricing.engine.contracts.own_prices import follow
from pricing.engine.contracts.row_history import RowHistory, continued, histories_of
from pricing.engine.contracts.terms import AgreedPrice
from pricing.engine.copies import copied_rows
from pricing.engine.indices import Indices
from pricing.engine.rounding import Figure

COURSES_KEPT = 4096
MOVES_KEPT = 64


@dataclass(frozen=True)
class CopyLink:
    """A link says that a move has found one row an unchanged copy of the row that it left."""

    key: str
    original: str  # that row's key
    is_rebased: bool
    joined_on: date  # changes of base year are the original's up to this day


@dataclass(frozen=True, eq=False)
class Lineage:
    """A lineage holds each row's history for contracts that came to a version the same way."""

    version: "PricedVersion"
    rows: Mapping[str, RowHistory]
    copied: Mapping[str, CopyLink] = field(default_factory=dict)  # what the last move kept


class PricedVersion:
    """This holds a version's book and index values, so that like contracts share the work.

    `key` is whatever its loader knows the version by.
    """

    def __init__(
        self,
        book: PriceBook,
        indices: Indices,
        *,
        superseded: Sequence[Adjustment] = (),
        key: int = 0,
    ) -> None:
        self.book, self.indices, self.superseded, self.key = book, indices, superseded, key
        self.tariff = book.tariff.recurring_part
        self.copies_of = lru_cache(MOVES_KEPT)(self._copies_of)
        self.lineage_after = lru_cache(MOVES_KEPT)(self._lineage_after)
        self._courses: dict[tuple[RowHistory, str], RowCourse] = {}

    @cached_property
    def lineage(self) -> Lineage:
        """That of a contract which starts on this version."""
        return Lineage(self, {history.place.key: history for history in histories_of(self.book)})

    @cached_property
    def recurring_book(self) -> PriceBook:
        """The book without one-off prices, which a running contract no longer pays."""
        adjustments = []
        for adjustment in self.book.adjustments:
            changes = (
                replace(change, rows=tuple(r for r in change.rows if r.key in self.lineage.rows))
                for change in adjustment.clauses
            )
            recurring = tuple(change for change in changes if change.rows)
            if recurring or adjustment.record:
                adjustments.append(replace(adjustment, clauses=recurring))
        return replace(self.book, tariff=self.tariff, adjustments=tuple(adjustments))

    def course(self, history: RowHistory, terms: RowTerms) -> RowCourse:
        """Return a row's prices under some own terms, worked out once for all who have them."""
        # By their text, since 4,8 equals 4,800 but gives a gross price with fewer places.
        key = (history, repr(terms))
        if key not in self._courses:
            if len(self._courses) >= COURSES_KEPT:
                self._courses.clear()
            self._courses[key] = follow(history, terms, self.indices)
        return self._courses[key]

    def can_adjust(self, key: str, agreed: AgreedPrice) -> bool:
        """Return whether later rounds will find a base price for an agreed one."""
        history = self.lineage.rows[key]
        if (clause := history.clause) is None:
            return True
        bases: dict[str, Figure] = {s.name: clause.trial_base(s) for s in clause.indices}
        values = bases
        if past := [r for r in history.rounds if r.on <= agreed.since and r.readings]:
            values = {r.symbol: r.value for r in past[-1].readings}
            bases = {r.symbol: r.base_value or Decimal(0) for r in past[-1].readings}
        return base_price_giving(agreed.price, clause, values=values, bases=bases) is not None

    def _copies_of(self, earlier: Lineage, moved_on: date) -> tuple[CopyLink, ...]:
        """The rows that a move from there would find unchanged. The move stores the answer."""
        original = earlier.version
        indices = {**original.indices, **self.indices}
        rounds = [a.effective_on for a in original.book.adjustments if a.effective_on <= moved_on]
        joined_on = max([self.tariff.starts_on, original.tariff.starts_on, *rounds])
        found = copied_rows(
            original.book, self.tariff, indices, on=joined_on, superseded=original.superseded
        )
        return tuple(
            CopyLink(key, row.original.key, row.is_rebased, row.compared_on)
            for key, row in found.items()
            if row.original.key in earlier.rows
        )

    def _lineage_after(
        self, earlier: Lineage, moved_on: date, copies: tuple[CopyLink, ...]
    ) -> Lineage:
        """That of a contract which moves here: rows that are mere copies go on as they were."""
        indices = {**earlier.version.indices, **self.indices}
        rows = {
            link.key: continued(
                earlier.rows[link.original],
                self.lineage.rows[link.key],
                indices,
                moved_on=moved_on,
                joined_on=link.joined_on,
                is_rebased=link.is_rebased,
            )
            for link in copies
        }
        return Lineage(self, {**self.lineage.rows, **rows}, {link.key: link for link in copies})
