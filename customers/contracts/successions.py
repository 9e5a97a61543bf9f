"""How a new state follows a contract's latest, or on the same day corrects it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from simple_history.utils import bulk_create_with_history

from customers.contracts.timelines import Timelines
from customers.contracts.told.record import compare_again, entry_for, record_told
from customers.models import ContractState
from customers.models.contracts import OWN_TERMS
from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.due import ToldRecord, opening_after_correction
from pricing.engine.contracts.price_list import PriceList
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.told import Told
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date

PRICE_TERMS = ("version_id", *OWN_TERMS)
TERMS = (*PRICE_TERMS, "inputs", "instalment")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A comparison holds a contract's prices before and after a new state."""

    old_prices: PriceList
    new_prices: PriceList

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
        return self.after.yearly.gross - self.before.yearly.gross

    @property
    def fingerprint(self) -> str:
        """Lets a page prove that it has shown these very costs."""
        return f"{self.before.yearly.gross} {self.after.yearly.gross}"


@dataclass(frozen=True, kw_only=True)
class Succession:
    """A succession is a new state, ready to be saved, with the one that it follows or corrects."""

    latest: ContractState
    state: ContractState
    old_timeline: Timeline
    new_timeline: Timeline
    opening: Told | None = (
        None  # what the customer is taken to know, once a first state is put right
    )

    @property
    def is_correction(self) -> bool:
        return self.state.starts_on == self.latest.starts_on

    @property
    def is_move(self) -> bool:
        return self.state.version_id != self.latest.version_id

    @property
    def is_needless(self) -> bool:
        is_entered = self.state.instalment_for != self.latest.instalment_for
        return say_the_same(self.state, self.latest) and not is_entered

    @property
    def changes_prices(self) -> bool:
        """False of a state that brings only other quantities, or another instalment."""
        with suppress(Refusal):
            return (
                not say_the_same(self.state, self.latest, PRICE_TERMS) and self.comparison.differs
            )
        return False

    @cached_property
    def comparison(self) -> Comparison:
        """The eve against the day; on the contract's first day, the old terms against the new."""
        day, timeline = self.state.starts_on, self.new_timeline
        old = timeline.price_list_on_eve_of(day) if day > timeline.first_day else None
        return Comparison(
            old_prices=old or self.old_timeline.price_list_on(day),
            new_prices=timeline.price_list_on(day),
        )


def succeed(
    latest: ContractState, state: ContractState, timelines: Timelines, *, afresh: bool = False
) -> Succession:
    """Fit a state from `new_state` to those before it. `afresh` is for a move: see `Stage`."""
    contract = latest.contract
    earlier = [each for each in contract.states.all() if each.starts_on < state.starts_on]
    if state.version_id != latest.version_id:
        state.starts_afresh = afresh and not (
            earlier and earlier[-1].version_id == state.version_id
        )
    elif state.starts_on == latest.starts_on:
        state.starts_afresh, state.copies = latest.starts_afresh, latest.copies
        state.counts_from = latest.counts_from
    _settle_instalment(latest, state)
    old_timeline, opening = timelines.of(contract), None
    if not (earlier or say_the_same(state, latest)):
        record = timelines.record_of(contract)
        opening = opening_after_correction(record, timelines.of(contract, states=[state]))
        _settle_first_instalment(state, record, is_told_anew=opening is not None)
    new_timeline = timelines.of(contract, states=[*earlier, state])
    state.copies = new_timeline.prices_on(state.starts_on).copies
    return Succession(
        latest=latest,
        state=state,
        old_timeline=old_timeline,
        new_timeline=new_timeline,
        opening=opening,
    )


def check_succession(latest: ContractState, starts_on: date) -> None:
    """Refuse a change that would lie before the contract's latest state."""
    if starts_on < latest.starts_on:
        raise Refusal(
            f"Der letzte Stand des Vertrags gilt ab {format_date(latest.starts_on)}. "
            "Eine Änderung kann nicht davor liegen."
        )


def say_the_same(one: ContractState, other: ContractState, terms: Sequence[str] = TERMS) -> bool:
    """Tell whether two states agree in these fields, whatever their days."""
    return all(getattr(one, name) == getattr(other, name) for name in terms)


def save_successions(successions: Sequence[Succession]) -> None:
    """Store the new states in few queries, and end those that they follow."""
    ended_by_day: dict[date, list[int]] = {}
    following = []
    for succession in successions:
        latest, state = succession.latest, succession.state
        if succession.is_correction:
            state.pk = latest.pk
            state.save()
        else:
            ended_by_day.setdefault(state.starts_on - timedelta(days=1), []).append(latest.pk)
            following.append(state)
    for last_day, pks in ended_by_day.items():
        for batch in batches(pks):
            ContractState.objects.filter(pk__in=batch).update(ends_on=last_day)
    bulk_create_with_history(following, ContractState, batch_size=BATCH_SIZE)
    compare_again(state.contract_id for state in following)
    record_told([entry_for(s.state.contract, s.opening) for s in successions if s.opening])


def _settle_instalment(latest: ContractState, state: ContractState) -> None:
    """An instalment that merely repeats the current one is not an entry, so notices still count."""
    contract, given = latest.contract, state.instalment_amount
    if given in (contract.latest_instalment, contract.instalment_on(state.starts_on)):
        state.instalment, state.instalment_for = latest.instalment, latest.instalment_for
    else:
        state.instalment_for = state.starts_on
    if state.starts_on == latest.starts_on and state.listed_instalment is None:
        state.listed_instalment = latest.listed_instalment


def _settle_first_instalment(
    state: ContractState, record: ToldRecord, *, is_told_anew: bool
) -> None:
    """It is the one that the contract starts with, unless a letter for the day came first."""
    day = state.starts_on
    has_letter = day in record.timeline.proposals or (record.due_on(day) and not is_told_anew)
    if state.instalment_for == day and not has_letter:
        state.instalment_for = None
