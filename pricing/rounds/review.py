"""A round as its reviewers see it: old against new, net and gross."""

from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.adjustment import Adjustment, RowChange
from pricing.engine.book import PriceBook
from pricing.engine.calculation import StandardCase, standard_cases
from pricing.engine.clauses import Clause
from pricing.engine.indices import Reading
from pricing.engine.rounding import percent_change
from pricing.engine.vat import UnitPrice, unit_price


@dataclass(frozen=True)
class PriceChange:
    row: RowChange
    old: UnitPrice | None
    new: UnitPrice

    @property
    def net_change(self) -> Decimal | None:
        return self.new.net - self.old.net if self.old else None

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old.net, self.new.net) if self.old else None


@dataclass(frozen=True)
class CaseChange:
    case: StandardCase
    old: Decimal | None  # gross, a year
    new: Decimal | None

    @property
    def percent(self) -> Decimal | None:
        return None if self.old is None or self.new is None else percent_change(self.old, self.new)


@dataclass(frozen=True)
class ClauseReview:
    clause: Clause
    readings: tuple[Reading, ...]
    changes: list[PriceChange]


@dataclass(frozen=True)
class Review:
    clauses: list[ClauseReview]
    cases: list[CaseChange]

    @property
    def readings(self) -> list[Reading]:
        """Each once, however many clauses share it."""
        return list(dict.fromkeys(r for clause in self.clauses for r in clause.readings))


def review_of(book: PriceBook, adjustment: Adjustment) -> Review:
    changes = price_changes(book, adjustment)
    clauses = [
        ClauseReview(
            book.tariff.clause(item.code), item.readings, [c for c in changes if c.row in item.rows]
        )
        for item in adjustment.clauses
    ]
    return Review(clauses, case_changes(book, adjustment))


def price_changes(book: PriceBook, adjustment: Adjustment) -> list[PriceChange]:
    before, after = book.level_before(adjustment.effective_on), book.level(adjustment.effective_on)
    components = {component.code: component for component in book.tariff.components}
    changes = []
    for row in adjustment.rows:
        component = components[row.component]
        old = None
        if row.old_price is not None:
            old = unit_price(row.old_price, component.stated, before.vat_percent(component))
        new = unit_price(row.new_price, component.stated, after.vat_percent(component))
        changes.append(PriceChange(row, old, new))
    return changes


def case_changes(book: PriceBook, adjustment: Adjustment) -> list[CaseChange]:
    on = adjustment.effective_on
    before = standard_cases(book.level_before(on))
    after = standard_cases(book.ending_with(adjustment).level(on))
    return [
        CaseChange(
            new, old.yearly.gross if old.yearly else None, new.yearly.gross if new.yearly else None
        )
        for old, new in zip(before, after, strict=True)
    ]
