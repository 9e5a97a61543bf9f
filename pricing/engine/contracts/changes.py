"""A change of a contract's prices: old against new, its causes, and the instalment to propose."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from pricing.engine.adjustment import Adjustment
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.instalments import Proposal
from pricing.engine.contracts.price_list import PriceList, PriceListRow, RowKind
from pricing.engine.lines import Line
from pricing.engine.rounding import percent_change


class Cause(StrEnum):
    """A cause is one reason why a contract's prices change on a day."""

    MOVE = "move"
    OWN_TERMS = "own_terms"
    ROUND = "round"
    CORRECTION = "correction"
    FINAL_ROUND = "final_round"
    RECORD = "record"
    VAT = "vat"
    CHARGE_ENDS = "charge_ends"
    DISCOUNT_ENDS = "discount_ends"

    @property
    def label(self) -> str:
        return _CAUSE_LABELS[self]


ROUND_CAUSES = frozenset({Cause.ROUND, Cause.CORRECTION, Cause.FINAL_ROUND})

_CAUSE_LABELS = {
    Cause.MOVE: "Tarifwechsel",
    Cause.OWN_TERMS: "Neue Vereinbarung",
    Cause.ROUND: "Preisanpassung",
    Cause.CORRECTION: "Berichtigte Preisanpassung",
    Cause.FINAL_ROUND: "Endgültige Preisanpassung",
    Cause.RECORD: "Übernommene Preisänderung",
    Cause.VAT: "Umsatzsteuer ändert sich",
    Cause.CHARGE_ENDS: "Ein Posten entfällt",
    Cause.DISCOUNT_ENDS: "Nachlass endet",
}


@dataclass(frozen=True, kw_only=True)
class ContractChange:
    """A change sets a day's prices against those of its eve, both with the day's inputs."""

    on: date
    old_prices: PriceList
    new_prices: PriceList
    causes: tuple[Cause, ...]
    adjustment: Adjustment | None  # that day's round, as it bears on the price list
    instalment: Proposal

    @property
    def before(self) -> Calculation:
        return self.old_prices.cost

    @property
    def after(self) -> Calculation:
        return self.new_prices.cost

    @property
    def differs(self) -> bool:
        return self.new_prices.differs_from(self.old_prices)

    @property
    def difference(self) -> Decimal:
        """Gross and per year."""
        return self.after.yearly.gross - self.before.yearly.gross

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before.yearly.gross, self.after.yearly.gross)


@dataclass(frozen=True, kw_only=True)
class LinePair:
    """A pair is one charge before and after a change. It lacks a side where it begins or ends."""

    old: Line | None
    new: Line | None

    @property
    def line(self) -> Line:
        return next(line for line in (self.new, self.old) if line)

    @property
    def label(self) -> str:
        """A discount's detail names the sum that it is taken from, which differs by side."""
        return self.line.label if self.line.is_discount else self.line.full_label


@dataclass(frozen=True, kw_only=True)
class RowPair:
    """This is one row of a price list before and after. It lacks a side where it begins or ends."""

    old: PriceListRow | None
    new: PriceListRow | None

    @property
    def row(self) -> PriceListRow:
        return next(row for row in (self.new, self.old) if row)

    @property
    def differs(self) -> bool:
        if self.row.kind is RowKind.ROUNDING:
            return False
        return not (self.old and self.new) or self.old.substance != self.new.substance


def paired_rows(before: PriceList, after: PriceList) -> list[RowPair]:
    """Return the rows of two price lists side by side, with the discounts last."""
    old, new = (
        {(r.kind, r.key, r.unit, r.above, r.up_to): r for r in each.rows}
        for each in (before, after)
    )
    pairs = (RowPair(old=old.get(key), new=new.get(key)) for key in old | new)
    return sorted(pairs, key=lambda pair: pair.row.kind is RowKind.DISCOUNT)


def paired_lines(before: Calculation | None, after: Calculation) -> list[LinePair]:
    """Return the lines of two calculations side by side, with the discounts last."""
    old = {(line.key, line.unit): line for line in before.lines} if before else {}
    new = {(line.key, line.unit): line for line in after.lines}
    pairs = (LinePair(old=old.get(key), new=new.get(key)) for key in old | new)
    return sorted(pairs, key=lambda pair: pair.line.is_discount)
