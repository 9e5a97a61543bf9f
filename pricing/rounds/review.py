"""A round as its reviewers see it: old against new, net and gross."""

from dataclasses import dataclass
from decimal import Decimal

from pricing.engine.adjustment import Adjustment, RowChange
from pricing.engine.book import PriceBook
from pricing.engine.calculation import StandardCase, standard_cases
from pricing.engine.clauses import Clause
from pricing.engine.indices import Reading
from pricing.engine.rounding import percent_change
from pricing.engine.vat import UnitPrice


@dataclass(frozen=True)
class RecordedName:
    """This names a row whose price is recorded, and so has no working."""

    key: str
    full_label: str
    unit: str


@dataclass(frozen=True)
class PriceChange:
    """A price change sets one row's price before a round against that after it."""

    row: RowChange | RecordedName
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
    """A case change shows what a typical house pays a year before and after a round."""

    case: StandardCase
    old: Decimal | None  # gross, a year
    new: Decimal | None

    @property
    def percent(self) -> Decimal | None:
        return None if self.old is None or self.new is None else percent_change(self.old, self.new)


@dataclass(frozen=True)
class ClauseReview:
    """A clause review groups the index values and price changes of one clause."""

    clause: Clause
    readings: tuple[Reading, ...]
    changes: list[PriceChange]


@dataclass(frozen=True)
class RoundReview:
    """A review is all that an approver looks at before approving a round."""

    clauses: list[ClauseReview]
    cases: list[CaseChange]

    @property
    def readings(self) -> list[Reading]:
        """Each once, however many clauses share it."""
        return list(dict.fromkeys(r for clause in self.clauses for r in clause.readings))


def review_of(book: PriceBook, adjustment: Adjustment) -> RoundReview:
    """Set an adjustment against the prices that hold on the day before it."""
    changes = price_changes(book, adjustment)
    clauses = [
        ClauseReview(
            clause=book.tariff.clause(adjusted.code),
            readings=adjusted.readings,
            changes=[change for change in changes if change.row in adjusted.rows],
        )
        for adjusted in adjustment.clauses
    ]
    return RoundReview(clauses, case_changes(book, adjustment))


def price_changes(book: PriceBook, adjustment: Adjustment) -> list[PriceChange]:
    """Return each adjusted row, net and gross, with the VAT rate of its own day."""
    before, after = book.level_before(adjustment.effective_on), book.level(adjustment.effective_on)
    components = {component.code: component for component in book.tariff.components}
    changes = []
    for row in adjustment.rows:
        component = components[row.component]
        old = None
        if row.old_price is not None:
            old = before.unit_price(component, row.old_price)
        new = after.unit_price(component, row.new_price)
        changes.append(PriceChange(row, old, new))
    recorded = adjustment.record.prices if adjustment.record else {}
    for place in (place for place in book.tariff.places() if place.key in recorded):
        name = RecordedName(place.key, book.tariff.place_label(place), place.unit)
        old = before.listed(place.component, place.position).price
        changes.append(
            PriceChange(name, old, after.unit_price(place.component, recorded[place.key]))
        )
    return changes


def case_changes(book: PriceBook, adjustment: Adjustment) -> list[CaseChange]:
    """Return how an adjustment changes the yearly cost of each standard case."""
    on = adjustment.effective_on
    before = standard_cases(book.level_before(on))
    after = standard_cases(book.ending_with(adjustment).level(on))
    return [
        CaseChange(case=new, old=_yearly_gross(old), new=_yearly_gross(new))
        for old, new in zip(before, after, strict=True)
    ]


def _yearly_gross(case: StandardCase) -> Decimal | None:
    return case.yearly.gross if case.yearly else None
