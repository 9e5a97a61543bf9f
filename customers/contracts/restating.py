"""What the figures in a form or a list say about a contract's own terms.

Both show the stored terms again, so most figures only repeat one. A repeat says nothing new. Only
another figure, or another day, makes a new term.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from customers.contracts.own_figures import Kind, OwnFigure
from customers.contracts.timelines import Timelines
from customers.models import ContractState
from pricing.common.spreadsheets.units import convert
from pricing.engine.contracts.terms import NO_OWN_TERMS, BaseValue, OwnTerm, OwnTerms
from pricing.engine.errors import Refusal


@dataclass(frozen=True)
class Stated:
    """This is what stands in one figure's cell or field, and in that of its day."""

    number: Decimal | None
    since: date | None = None


@dataclass(frozen=True, kw_only=True)
class TermsSoFar:
    """These are the terms that a state from `starts_on` would have if nothing new were said."""

    starts_on: date
    kept: OwnTerms = NO_OWN_TERMS
    shown: OwnTerms = NO_OWN_TERMS  # the same, with the present figures of carried prices
    before: OwnTerms = NO_OWN_TERMS  # those of the eve
    is_on_version_of_eve: bool = True
    has_past: bool = False  # the contract is a stored one

    def restated(
        self, stated: Mapping[OwnFigure, Stated], *, bases_since: date | None = None
    ) -> OwnTerms:
        """Return the kept terms with what is stated. `bases_since` dates the bases among it."""
        own, bases = (
            self.kept,
            {f: s for f, s in stated.items() if f.is_base and s.number is not None},
        )
        for figure, cell in stated.items():
            day = self._day_of_base(figure, bases, bases_since) if figure in bases else cell.since
            term = None if cell.number is None else self._term(figure, cell.number, day)
            own = figure.put(term, own)
        return own

    def is_new(self, figure: OwnFigure, number: Decimal) -> bool:
        return not any(self._repeats(figure, number, term) for term in self._known(figure))

    def ends_rival(
        self, figure: OwnFigure, rival: OwnFigure, own: OwnTerms, *, is_listed: bool
    ) -> bool:
        """Whether a row's new price ends its price of the other kind.

        It does unless both are stated. A cell that repeats the eve's only price states nothing.
        """
        if not is_listed:
            return figure.term_in(own) != figure.term_in(self.kept)
        repeats = rival.term_in(own) == rival.term_in(self.before)
        return repeats and figure.term_in(self.before) is None

    def _term(self, figure: OwnFigure, number: Decimal, day: date | None) -> OwnTerm | None:
        kept, before = figure.term_in(self.kept), figure.term_in(self.before)
        if before and day == before.since and not self._repeats(figure, number, before):
            day = None  # someone has changed the figure, and left the old day beside it
        if kept and self._repeats(figure, number, kept) and day in (None, kept.since):
            return kept
        if before and self._repeats(figure, number, before) and day in (None, before.since):
            return before if self.is_on_version_of_eve else None  # a move has ended it
        return figure.term_for(number, day or self.starts_on)

    def _day_of_base(
        self, figure: OwnFigure, bases: Mapping[OwnFigure, Stated], common: date | None
    ) -> date | None:
        """A day for all bases dates the new ones. If there is none, it dates them all anew."""
        own_day, days = bases[figure].since, {term.since for term in self._known(figure)}
        if common is None or (own_day and own_day not in days):
            return own_day
        new = {each for each, cell in bases.items() if self.is_new(each, cell.number or Decimal(0))}
        if common in {term.since for each in bases for term in self._known(each)}:
            return own_day or (common if common in days else None)  # it is a stored term's own
        return common if figure in new or not new else own_day

    def _known(self, figure: OwnFigure) -> list[OwnTerm]:
        return [term for own in (self.kept, self.before) if (term := figure.term_in(own))]

    def _repeats(self, figure: OwnFigure, number: Decimal, term: OwnTerm) -> bool:
        """A list's column of units may have converted the old figure for a new version's row."""
        shown = figure.term_in(self.shown)
        if number == term.figure or (shown and (shown.since, shown.figure) == (term.since, number)):
            return True
        if not isinstance(term, BaseValue) and term.unit not in ("", figure.unit):
            with suppress(Refusal):
                old, new = (unit.rpartition(" ")[0] for unit in (term.unit, figure.unit))
                return number == convert(term.figure, old, new)
        return False


def terms_so_far(
    latest: ContractState | None,
    timelines: Timelines,
    *,
    version_id: int,
    starts_on: date,
    kept: OwnTerms | None = None,
) -> TermsSoFar:
    """Return them for a state that follows or corrects `latest`. A move passes what it `kept`."""
    if latest is None:
        return TermsSoFar(starts_on=starts_on)
    earlier = [state for state in latest.contract.states.all() if state.starts_on < starts_on]
    return TermsSoFar(
        starts_on=starts_on,
        kept=latest.own if kept is None else kept,
        shown=timelines.terms_shown(latest),
        before=earlier[-1].own if earlier else NO_OWN_TERMS,
        is_on_version_of_eve=not earlier or earlier[-1].version_id == version_id,
        has_past=True,
    )


def rival_of(figure: OwnFigure) -> Kind | None:
    """Return the kind of own price that a new one of this kind ends."""
    rivals = {Kind.AGREED_PRICE: Kind.BASE_PRICE, Kind.BASE_PRICE: Kind.AGREED_PRICE}
    return rivals.get(figure.kind)
