"""The monthly instalment: which one holds, and which one a change of prices suggests."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing.engine.calculation import Calculation
from pricing.engine.rounding import round_half_up
from pricing.engine.vat import per_month


@dataclass(frozen=True)
class EnteredInstalment:
    """This is the instalment that staff last entered, and the day whose prices it is for.

    The one that a contract starts with has no such day, so a letter for its first day moves it.
    """

    amount: Decimal | None = None
    for_day: date = date.min

    def on(self, day: date, proposals: Mapping[date, Decimal]) -> Decimal | None:
        """Return the instalment that holds: a later notice's proposal, or else this one."""
        told = [told_for for told_for in proposals if self.for_day < told_for <= day]
        return proposals[max(told)] if told else self.amount


class ProposalBasis(StrEnum):
    """This says how a proposed instalment was arrived at."""

    SCALED = "scaled"  # § 25 (2) AVBFernwärmeV: by the percentage of the change
    TWELFTH = "twelfth"  # there was no instalment, or no cost, to scale
    ALREADY_SET = "already_set"  # the one so far was chosen with the new prices in view
    KEPT = "kept"  # it is 0, or no cost is expected that could move it


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A proposal is the monthly instalment that a change of prices suggests."""

    old: Decimal | None
    new: Decimal
    basis: ProposalBasis
    old_cost: Decimal  # the yearly cost that the old one was for


def propose(
    instalment: Decimal | None, before: Calculation, after: Calculation, *, is_set: bool = False
) -> Proposal:
    """Return the instalment × new cost ÷ old cost, or a twelfth of the cost where there is none."""
    old, new = before.yearly.gross, after.yearly.gross
    if instalment and is_set:
        amount, basis = instalment, ProposalBasis.ALREADY_SET
    elif instalment == 0 or (instalment and old == new == 0):
        amount, basis = round_half_up(instalment or 0), ProposalBasis.KEPT
    elif instalment and old > 0:
        amount = round_half_up(Fraction(instalment) * Fraction(new) / Fraction(old))
        basis = ProposalBasis.SCALED
    else:
        amount, basis = per_month(new), ProposalBasis.TWELFTH
    return Proposal(old=instalment, new=amount, basis=basis, old_cost=old)
