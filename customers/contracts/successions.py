"""How a new state follows a contract's latest, or on the same day corrects it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet
from simple_history.utils import bulk_create_with_history

from customers.contracts.timelines import Timelines, with_timelines
from customers.models import Contract, ContractState
from customers.models.contracts import OWN_TERMS
from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import prices_differ
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date

PRICE_TERMS = ("version_id", *OWN_TERMS)
TERMS = (*PRICE_TERMS, "inputs", "instalment")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A comparison holds a contract's yearly cost before and after a new state."""

    before: Calculation
    after: Calculation

    @property
    def differs(self) -> bool:
        return prices_differ(self.before, self.after)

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

    @cached_property
    def comparison(self) -> Comparison:
        """The eve against the day; on the contract's first day, the old terms against the new."""
        day = self.state.starts_on
        before = (
            self.new_timeline.cost_on_eve_of(day) if day > self.new_timeline.first_day else None
        )
        return Comparison(
            before=before or self.old_timeline.cost_on(day), after=self.new_timeline.cost_on(day)
        )


def succeed(
    latest: ContractState, state: ContractState, timelines: Timelines, *, afresh: bool = False
) -> Succession:
    """Fit a state from `new_state` to those before it. `afresh` is for a move: see `Stage`."""
    contract = latest.contract
    earlier = [each for each in contract.states.all() if each.starts_on < state.starts_on]
    if state.version_id != latest.version_id:
        state.starts_afresh = afresh
    elif state.starts_on == latest.starts_on:
        state.starts_afresh = latest.starts_afresh
    _settle_instalment(latest, state)
    succession = Succession(
        latest=latest,
        state=state,
        old_timeline=timelines.of(contract),
        new_timeline=timelines.of(contract, states=[*earlier, state]),
    )
    if earlier and not say_the_same(state, earlier[-1], PRICE_TERMS):
        try:
            state.changes_prices = succession.comparison.differs
        except Refusal:  # the notice will say why it cannot be priced
            state.changes_prices = True
    return succession


def note_price_changes(states: QuerySet[ContractState]) -> None:
    """Work `changes_prices` out again. A round approved since may have made a move matter."""
    timelines, unnoted = Timelines(), states.filter(changes_prices=False)
    contracts = with_timelines(Contract.objects.filter(pk__in=unnoted.values("contract")))
    days = dict(unnoted.values_list("contract", "starts_on"))
    for contract in contracts.iterator(BATCH_SIZE):
        day = days[contract.pk]
        state, earlier = contract.state_on(day), contract.state_on(day - timedelta(days=1))
        with suppress(Refusal):
            if not say_the_same(state, earlier, PRICE_TERMS) and timelines.of(contract).change_on(
                day
            ):
                ContractState.objects.filter(pk=state.pk).update(changes_prices=True)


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


def _settle_instalment(latest: ContractState, state: ContractState) -> None:
    """An instalment that merely repeats the current one is not an entry, so notices still count."""
    given = state.instalment_amount
    repeats_current = given == latest.contract.latest_instalment
    repeats_corrected = state.starts_on == latest.starts_on and given == latest.instalment_amount
    if repeats_current or repeats_corrected:
        state.instalment, state.instalment_for = latest.instalment, latest.instalment_for
    else:
        state.instalment_for = state.starts_on
