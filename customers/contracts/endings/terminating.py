"""Cancelling a contract, and taking a cancellation or a change of owner back."""

import json
from datetime import date, timedelta

from django.core import serializers
from django.db import transaction

from customers.contracts.operations import delete_contract, locked
from customers.contracts.overlaps import check_no_overlap
from customers.contracts.own_figures import with_their_facts
from customers.contracts.states import check_end
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState, Termination
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion

ONE_DAY = timedelta(days=1)


class TooEarly(Refusal):
    """This refusal names the earliest end. An earlier one has to be marked as agreed."""


class BeforeTheStart(Refusal):
    """Notice that arrived before the contract began is most often a slip in the year."""


def earliest_end(contract: Contract, *, notice_on: date) -> date | None:
    """Return the earliest last day for notice that arrives on a day, if the contract tells."""
    if not contract.duration.is_stated:
        return None
    end = contract.duration.earliest_end(starts_on=contract.term_counts_from, notice_on=notice_on)
    return min(max(end, contract.starts_on), contract.ends_on or date.max)


@transaction.atomic
def cancel_contract(
    *,
    contract: Contract,
    received_on: date,
    cause: str = Termination.Cause.CUSTOMER,
    ends_on: date | None = None,
    allow_early: bool = False,
    allow_before_start: bool = False,
    reason: str = "",
) -> Termination:
    """Record notice that arrived on a day. Without `ends_on`, the earliest end applies."""
    contract = locked(contract)
    if earlier := contract.terminations.in_force().last():
        raise Refusal(f"Für diesen Vertrag ist schon eingetragen: {earlier}.")
    if received_on < contract.starts_on and not allow_before_start:
        raise BeforeTheStart(f"Der Vertrag beginnt erst am {format_date(contract.starts_on)}.")
    earliest = earliest_end(contract, notice_on=received_on)
    if (ends_on := ends_on or earliest) is None:
        raise Refusal("Der Vertrag nennt keine Fristen. Bitte geben Sie seinen letzten Tag an.")
    is_early = False
    if earliest and ends_on < earliest:
        if not allow_early:
            raise TooEarly(f"Fristgerecht endet der Vertrag erst am {format_date(earliest)}.")
        is_early = True
    termination = Termination(
        contract=contract,
        cause=cause,
        received_on=received_on,
        ends_on=ends_on,
        is_early=is_early,
        reason=reason,
    )
    terminate(termination)
    return termination


def terminate(termination: Termination) -> None:
    """Save a termination and end its locked contract. States after the end are set aside."""
    contract, last_day = termination.contract, termination.ends_on
    states = list(contract.states.all())
    check_end(last_day, not_before=states[0].starts_on)
    if contract.ends_on and contract.ends_on < last_day:
        raise Refusal(f"Der Vertrag endet schon am {format_date(contract.ends_on)}.")
    later = [state for state in states if state.starts_on > last_day]
    termination.previous_end = contract.ends_on
    termination.shelved_states = json.loads(serializers.serialize("json", later))
    termination.save()
    for state in later:
        state.delete()
    contract.states.filter(ends_on__gte=last_day).update(ends_on=None)
    contract.ends_on = last_day
    contract.save()


@transaction.atomic
def withdraw_termination(
    *, termination: Termination, today: date, allow_overlap: bool = True
) -> None:
    """Let the contract run on as before. After a change of owner, the new contract is deleted."""
    contract = locked(termination.contract)
    if contract.terminations.in_force().last() != termination:
        raise Refusal("Nur das zuletzt eingetragene Vertragsende lässt sich zurücknehmen.")
    contract.customer.check_not_blocked()
    termination = contract.terminations.get(pk=termination.pk)
    successor, termination.successor = termination.successor, None
    termination.withdrawn_on = today
    termination.save()
    if successor:
        _delete_successor(successor)
    contract.ends_on = termination.previous_end
    contract.save()
    _restore_states(contract, termination)
    if not allow_overlap:
        check_no_overlap(contract, list(contract.states.all()), since=termination.ends_on + ONE_DAY)


def _delete_successor(successor: Contract) -> None:
    try:
        delete_contract(contract=successor)
    except Refusal:
        raise Refusal(
            f"Zum Folgevertrag {successor} gibt es schon Schreiben oder ein Vertragsende. "
            "Der Eigentümerwechsel lässt sich deshalb nicht zurücknehmen."
        ) from None


def _restore_states(contract: Contract, termination: Termination) -> None:
    shelved, since = termination.shelved_states, termination.history.earliest().history_date
    records = serializers.deserialize("python", shelved, ignorenonexistent=True)
    states = [record.object for record in records if isinstance(record.object, ContractState)]
    if not states:
        return
    for state in states:
        if not TariffVersion.objects.filter(pk=state.version_id).exists():
            raise Refusal(
                f"Die Tarifversion der Änderung zum {format_date(state.starts_on)} wurde "
                "gelöscht. Bitte legen Sie stattdessen einen neuen Vertrag an."
            )
    kept = list(contract.states.all())
    # The state before them may have been changed meanwhile, and then a move has to look again.
    if ContractState.history.filter(id=kept[-1].pk, history_date__gt=since).exists():
        states[0].copies = None
    timeline = Timelines().of(contract, states=[*kept, *states])
    contract.states.filter(ends_on=None).update(ends_on=states[0].starts_on - ONE_DAY)
    for state in states:
        prices = timeline.prices_on(state.starts_on)
        state.own = with_their_facts(state.own, prices.version.book.tariff, since=state.starts_on)
        state.copies = prices.copies
        state.save()
