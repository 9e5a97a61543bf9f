"""Completing the own terms of earlier releases, and mending those that charged a wrong price.

Release 1.1 had one day for all of a state's bases and for its clause's start, and inferred more.
A migration has given each term that day, which keeps every price. What is left needs the engine.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from django.db.models import prefetch_related_objects

from customers.contracts.own_figures import Kind, with_their_facts
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState, InheritedState, Note
from pricing.engine.contracts.stage import StagePrices
from pricing.engine.contracts.terms import OwnTerm, OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.extras import Discount
from pricing.engine.numbers import format_amount, format_date

MENDED = "Das Update auf Version 1.2 hat die Preise dieses Vertrags berichtigt."

State = ContractState | InheritedState


@dataclass(frozen=True)
class Upgrade:
    """These are a contract's changed states, not yet saved, and what that does to its prices."""

    contract: Contract
    states: list[State]
    finding: str

    def save(self) -> None:
        for state in self.states:
            state._change_reason = MENDED  # type: ignore[union-attr]
            if not self.finding:
                state.skip_history_when_saving = True  # type: ignore[union-attr]
            state.save()
        if self.finding:
            text = f"{MENDED} {self.finding}"
            Note.objects.create(
                customer_id=self.contract.customer_id, contract=self.contract, text=text
            )


def upgrade_terms(contract: Contract, timelines: Timelines, *, quoted_for: date | None) -> Upgrade:
    """Work a contract's upgrade out. `quoted_for` is the price date of the offer that made it."""
    prefetch_related_objects([contract], "states", "inherited_states")  # they are changed in place
    states: list[State] = [*contract.inherited_states.all(), *contract.states.all()]
    as_charged, stored = timelines.of(contract), list(map(_stored, states))
    _Mender(states, as_charged.stage_prices).mend(quoted_for)
    for state, prices in zip(states, as_charged.stage_prices, strict=True):
        state.own = with_their_facts(state.own, prices.version.book.tariff, since=state.starts_on)
        state.copies = prices.copies
    changed = [state for state, old in zip(states, stored, strict=True) if _stored(state) != old]
    finding = next(_differences(as_charged, timelines.of(contract)), "") if changed else ""
    return Upgrade(contract, changed, finding)


def mended_contracts() -> Iterator[str]:
    """Name the contracts whose prices the upgrade has changed, until staff delete its note."""
    notes = Note.objects.filter(written_by=None, text__startswith=MENDED, contract__isnull=False)
    for note in notes.select_related("contract").order_by("contract__number"):
        yield f"Vertrag {note.contract}: {note.text} Bitte prüfen, und dann dort die Notiz löschen."


def _stored(state: State) -> object:
    return repr(state.own), state.counts_from, state.copies


def _differences(charged: Timeline, right: Timeline) -> Iterator[str]:
    for day in sorted({*charged.turning_days(), *right.turning_days()}):
        with suppress(Refusal):
            old, new = charged.price_list_on(day), right.price_list_on(day)
            if new.differs_from(old):
                was, now = (format_amount(each.cost.yearly.gross) for each in (old, new))
                yield f"Ab dem {format_date(day)} kostet er {now} statt {was} brutto im Jahr."


class _Mender:
    """Each rule finds a fact that the release inferred, where nobody can have meant it."""

    def __init__(self, states: list[State], prices: list[StagePrices]) -> None:
        self.states, self.prices = states, prices
        self.days: list[date] = []  # each state's one day, as the release had it
        for state in states:
            self.days.append(state.counts_from or (self.days or [state.starts_on])[-1])

    def mend(self, quoted_for: date | None) -> None:
        self._mend_first(self.states[0], quoted_for)
        for at, (before, now) in enumerate(pairwise(self.prices), start=1):
            self._mend_start(at, now)
            for key, term in _changed(before.own, now.own, Kind.AGREED_PRICE, now.is_move):
                self._mend_agreed_price(at, key, term, before, now)
            if not now.is_move:
                self._mend_bases(at, before.own, now.own)
                self._mend_discounts(at, before.own, now.own)

    def _mend_first(self, first: State, quoted_for: date | None) -> None:
        """A clause counts from `Beginn`, and a quoted price has had the rounds up to its day."""
        own = first.own
        if first.counts_from == first.starts_on and not (own.base_prices or own.base_values):
            first.counts_from = None
        if quoted_for and quoted_for > first.starts_on:
            for key, agreed in own.agreed_prices.items():
                if agreed.since == first.starts_on:
                    self._replace(0, Kind.AGREED_PRICE, key, replace(agreed, priced_on=quoted_for))

    def _mend_start(self, at: int, now: StagePrices) -> None:
        """A move kept the day of the version it left, or left its own when corrected back."""
        state, has_bases = self.states[at], now.own.base_prices or now.own.base_values
        is_own_day = state.counts_from == state.starts_on and not has_bases
        if now.is_move:
            is_wrong = is_own_day or self.days[at] == self.days[at - 1]
        else:
            history = ContractState.history.filter(id=state.pk).exclude(version=state.version_id)
            is_wrong = is_own_day and isinstance(state, ContractState) and history.exists()
        if is_wrong:
            state.counts_from = None

    def _mend_agreed_price(
        self, at: int, key: str, term: OwnTerm, before: StagePrices, now: StagePrices
    ) -> None:
        """A list repeated the old figure: on a changed row, or beside another change."""
        old = before.own.agreed_prices.get(key)
        if old is None or old.figure != term.figure:
            return
        if now.is_move and key not in now.lineage.copied:
            units = {prices.lineage.rows[key].place.unit for prices in (before, now)}
            if term.since == old.since or len(units) > 1:
                self._replace(at, Kind.AGREED_PRICE, key, None)
        elif term.since == now.stage.starts_on and (now.is_move or _differ_otherwise(before, now)):
            self._replace(
                at, Kind.AGREED_PRICE, key, self.states[at - 1].own.agreed_prices.get(key)
            )

    def _mend_bases(self, at: int, before: OwnTerms, now: OwnTerms) -> None:
        """A new base gave its day to the others, and a new base value took theirs."""
        kinds, starts_on = (Kind.BASE_PRICE, Kind.BASE_VALUE), self.states[at].starts_on
        changed = [(kind, *each) for kind in kinds for each in _changed(before, now, kind, False)]
        new = [each for each in changed if not _repeats(before, *each)]
        for kind, key, term in changed if new else ():
            if _repeats(before, kind, key, term):
                self._replace(at, kind, key, getattr(self.states[at - 1].own, kind).get(key))
            elif kind is Kind.BASE_VALUE and self.days[at] == self.days[at - 1]:
                self._replace(at, kind, key, replace(term, since=starts_on))

    def _mend_discounts(self, at: int, before: OwnTerms, now: OwnTerms) -> None:
        """A new discount took the end of the one before it, and so never applied."""
        starts_on = self.states[at].starts_on
        ends = {
            each.ends_on for each in before.discounts if each.ends_on and each.ends_on < starts_on
        }
        sizes = {each.size for each in before.discounts}
        void = [each for each in now.discounts if each.ends_on in ends and each.size not in sizes]

        def mended(discount: Discount) -> Discount:
            return (
                replace(discount, since=starts_on, ends_on=None) if discount in void else discount
            )

        for state in self.states[at:] if void else ():
            state.own = replace(state.own, discounts=tuple(map(mended, state.own.discounts)))

    def _replace(self, at: int, kind: Kind, key: str, right: OwnTerm | None) -> None:
        """In this state, and in those after it that go on with the same term."""
        wrong = getattr(self.prices[at].own, kind)[key]
        for state, prices in zip(self.states[at:], self.prices[at:], strict=True):
            if getattr(prices.own, kind).get(key) != wrong:
                return
            terms = {**getattr(state.own, kind), key: right}
            state.own = replace(state.own, **{kind: {k: t for k, t in terms.items() if t}})  # type: ignore[arg-type]


def _changed(
    before: OwnTerms, now: OwnTerms, kind: Kind, is_move: bool
) -> Iterator[tuple[str, OwnTerm]]:
    for key, term in getattr(now, kind).items():
        if is_move or getattr(before, kind).get(key) != term:
            yield key, term


def _repeats(before: OwnTerms, kind: Kind, key: str, term: OwnTerm) -> bool:
    old = getattr(before, kind).get(key)
    return old is not None and old.figure == term.figure


def _differ_otherwise(before: StagePrices, now: StagePrices) -> bool:
    old, new = before.stage, now.stage
    return (old.inputs, old.instalment, old.own.discounts) != (
        new.inputs,
        new.instalment,
        new.own.discounts,
    )
