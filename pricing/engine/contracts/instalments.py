"""A contract's instalment: which one holds, and which one a change of prices suggests."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from pricing.engine.calculation import Calculation
from pricing.engine.instalment_rule import Coverage, InstalmentRule, InstalmentSource
from pricing.engine.rounding import round_half_up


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
    SHARE = "share"  # the yearly cost ÷ the payments
    ALREADY_SET = "already_set"  # the one so far was chosen with the new prices in view
    KEPT = "kept"  # it is 0, or no cost is expected that could move it
    CHOSEN = "chosen"  # by staff, for this letter
    NONE = "none"  # the tariff has no instalments


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A proposal is the instalment that a change of prices suggests."""

    old: Decimal | None
    new: Decimal | None
    basis: ProposalBasis
    old_cost: Decimal  # the yearly cost that the old one was for
    new_cost: Decimal
    rule: InstalmentRule
    before_step: Decimal | None = None  # to the cent, where the rule has then rounded it up

    def chosen(self, amount: Decimal | None) -> "Proposal":
        """Return the proposal with the figure that staff have set, if they have."""
        if amount is None or self.basis is ProposalBasis.NONE:
            return self
        return replace(self, new=amount, basis=ProposalBasis.CHOSEN, before_step=None)

    def coverage_by(self, instalment: Decimal | None) -> Coverage | None:
        """Return what a year of an instalment pays of the new cost."""
        if instalment is None or self.basis is ProposalBasis.NONE:
            return None
        return Coverage(paid=instalment * self.rule.per_year, cost=self.new_cost)


def propose(
    instalment: Decimal | None, before: Calculation, after: Calculation, *, is_set: bool = False
) -> Proposal:
    """Return the instalment that the tariff's rule gives for a change from one cost to another."""
    old, new, rule = before.yearly.gross, after.yearly.gross, after.instalment_rule
    unmoved = Proposal(
        old=instalment,
        new=None if instalment is None else round_half_up(instalment),
        basis=ProposalBasis.KEPT,
        old_cost=old,
        new_cost=new,
        rule=rule,
    )
    if not rule.per_year:
        return replace(unmoved, new=None, basis=ProposalBasis.NONE)
    if instalment and is_set:
        return replace(unmoved, basis=ProposalBasis.ALREADY_SET)
    if instalment == 0 or (instalment and old == new == 0):
        return unmoved
    # After a move, a monthly instalment says nothing about a quarterly one.
    keeps_rhythm = rule.per_year == before.instalment_rule.per_year
    if instalment and old > 0 and keeps_rhythm and rule.source is InstalmentSource.CHANGE:
        exact, basis = Fraction(instalment) * Fraction(new) / Fraction(old), ProposalBasis.SCALED
    else:
        exact, basis = Fraction(new) / rule.per_year, ProposalBasis.SHARE
    amount, cents = rule.rounded(exact), round_half_up(exact)
    return replace(unmoved, new=amount, basis=basis, before_step=None if cents == amount else cents)
