"""A change of owner: one contract ends, and the next begins on the same site a day later."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from simple_history.utils import bulk_create_with_history

from customers.contracts.endings.terminating import ONE_DAY, terminate
from customers.contracts.moves import carried_inputs
from customers.contracts.operations import locked, save_new_contract
from customers.contracts.overlaps import check_no_overlap
from customers.contracts.states import checked_instalment, new_state
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState, Customer, InheritedState, Termination
from customers.operations import same_site_for
from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date


@transaction.atomic
def change_owner(
    *,
    contract: Contract,
    new_owner: Customer,
    on: date,
    today: date,
    carry_terms: bool = True,
    instalment: Decimal | None = None,
    number: str = "",
    allow_overlap: bool = True,
    discount_reasons: Mapping[str, str] | None = None,
) -> Contract:
    """End a contract on the eve of `on`, and return the new owner's, which begins that day.

    With `carry_terms` it costs on every day what the old one would have, and its term goes on.
    Without, it begins at the general prices and with the duration that the tariff then has.
    A discount's reason may be about the earlier owner, so the new one gets what `discount_reasons`
    gives in its place, or none.
    """
    old = locked(contract)
    _check_change(old, new_owner, on)
    site = same_site_for(customer=new_owner, site=old.site)
    new = Contract(number=number, customer=new_owner, site=site, starts_on=on)
    if carry_terms:
        new.duration, new.term_starts_on = old.duration, old.term_counts_from
        new.ends_on = old.ends_on
        first, *later = _carried_states(old, new, discount_reasons or {})
    else:
        first, later = _fresh_state(old, new), []
    if instalment is not None:
        first.instalment, first.instalment_for = checked_instalment(instalment), on
    save_new_contract(first, inherited=_inheritance(old, new) if carry_terms else ())
    for state in later:
        if (state.instalment_for or date.min) <= on:  # it only repeats the earlier owner's
            state.instalment, state.instalment_for = first.instalment, first.instalment_for
    bulk_create_with_history(later, ContractState)
    terminate(
        Termination(
            contract=old,
            cause=Termination.Cause.NEW_OWNER,
            received_on=today,
            ends_on=on - ONE_DAY,
            successor=new,
        )
    )
    if not allow_overlap:
        check_no_overlap(new, [first, *later])
    return new


def _check_change(old: Contract, new_owner: Customer, on: date) -> None:
    if new_owner.pk == old.customer_id:
        raise Refusal("Der Vertrag gehört schon diesem Kunden.")
    if earlier := old.terminations.in_force().filter(cause=Termination.Cause.NEW_OWNER).first():
        raise Refusal(f"Für diesen Vertrag ist schon eingetragen: {earlier}.")
    first_day = old.state_on(date.min).starts_on
    if on <= first_day:
        raise Refusal(f"Der Wechsel muss nach dem {format_date(first_day)} liegen.")
    if old.ends_on and old.ends_on < on:
        raise Refusal(
            f"Der Vertrag endet schon am {format_date(old.ends_on)}. "
            "Bitte legen Sie für den neuen Eigentümer einen eigenen Vertrag an."
        )


def _carried_states(
    old: Contract, new: Contract, reasons: Mapping[str, str]
) -> list[ContractState]:
    """Unsaved copies of the state that holds on the first day, and of all later ones."""
    on = new.starts_on
    states = [copy(state) for state in old.states.all() if (state.ends_on or date.max) >= on]
    for state in states:
        state.pk, state.contract = None, new
        state._state.adding = True
        discounts = (replace(d, reason=reasons.get(d.reason, "")) for d in state.own.discounts)
        state.own = replace(state.own, discounts=tuple(discounts))
    first = states[0]
    if first.starts_on < on:  # how it came about is in the past that the contract inherits
        first.starts_afresh, first.copies, first.counts_from = False, None, None
    first.starts_on, first.listed_instalment = on, None
    first.instalment = _carried_instalment(old, on)
    first.instalment_for = max(on, first.instalment_for or on)
    return states


def _carried_instalment(old: Contract, on: date) -> Decimal | None:
    """The new owner starts on the right prices, so the instalment has to answer to those."""
    return Timelines().record_of(old).instalment_once_told(on)


def _inheritance(old: Contract, new: Contract) -> list[InheritedState]:
    """The past from which the prices go on. Quantities and instalments are no part of it."""
    inherited = list(old.inherited_states.all())
    for state in inherited:
        state.pk, state.contract = None, new
    for lived in old.states.filter(starts_on__lt=new.starts_on):
        state = InheritedState(
            contract=new,
            version_id=lived.version_id,
            starts_on=lived.starts_on,
            starts_afresh=lived.starts_afresh,
            copied_rows=lived.copied_rows,
            counts_from=lived.counts_from,
        )
        state.own = lived.own
        began_on = max(old.starts_on, lived.version.starts_on)
        if not inherited and began_on < lived.starts_on:  # it is older than its first state
            state.counts_from = lived.counts_from or began_on
        inherited.append(state)
    return inherited


def _fresh_state(old: Contract, new: Contract) -> ContractState:
    on, timelines = new.starts_on, Timelines()
    held = old.state_on(on)
    version = catalogue.version_on(held.version.tariff, on)
    priced = timelines.version(version.pk)
    new.duration = version.tariff.duration
    state = new_state(
        contract=new,
        version=version,
        priced=priced,
        starts_on=on,
        inputs=carried_inputs(
            held.inputs, timelines.version(held.version_id).tariff, priced.tariff
        ),
    )
    cost = timelines.of(new, states=[state]).cost_on(on)
    if cost.on_request:
        raise Refusal(
            f"Für „{cost.on_request[0].full_label}“ hat der Tarif keinen Preis (auf Anfrage). "
            "Bitte übernehmen Sie die Konditionen und ändern Sie sie danach."
        )
    state.instalment, state.instalment_for = cost.instalment, on
    return state
