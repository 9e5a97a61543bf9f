"""Making, changing and ending contracts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from simple_history.utils import bulk_create_with_history

from customers.contracts.moves import carried_terms, laid_over
from customers.contracts.overlaps import check_no_overlap
from customers.contracts.states import check_end, new_state
from customers.contracts.successions import Succession, check_succession, save_successions, succeed
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState, Customer, ProposedInstalment, Site
from customers.numbering import CONTRACT_PREFIX, give_numbers
from customers.operations import site_at
from pricing import catalogue
from pricing.common.batches import BATCH_SIZE
from pricing.engine.contracts.duration import Duration
from pricing.engine.contracts.terms import NO_OWN_TERMS, OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion


@transaction.atomic
def create_contract(
    *,
    customer: Customer,
    version: TariffVersion,
    starts_on: date,
    inputs: Mapping[str, str],
    site: Site | None = None,
    ends_on: date | None = None,
    number: str = "",
    instalment: Decimal | None = None,
    instalment_for: date | None = None,
    own: OwnTerms = NO_OWN_TERMS,
    duration: Duration | None = None,
    allow_overlap: bool = True,
) -> Contract:
    """Make a contract. One that is older than its version is priced from the version's start.

    `instalment_for` is a later day whose prices the instalment already takes into account.
    `duration` is the tariff's unless given. A page passes the user's answer as `allow_overlap`.
    """
    contract = Contract(
        number=number,
        customer=customer,
        site=site or site_at(customer=customer),
        starts_on=starts_on,
        ends_on=ends_on,
    )
    contract.duration = duration or version.tariff.duration
    _check_site(contract)
    state = new_state(
        contract=contract,
        version=version,
        priced=catalogue.priced_version(version),
        starts_on=max(starts_on, version.starts_on),
        inputs=inputs,
        instalment=instalment,
        own=own,
    )
    if instalment_for and state.instalment_for:
        state.instalment_for = max(instalment_for, state.instalment_for)
    if not allow_overlap:
        check_no_overlap(contract, [state])
    try:
        create_contracts(states=[state])
    except IntegrityError:
        raise _number_taken(contract) from None
    return contract


@transaction.atomic
def create_contracts(*, states: Sequence[ContractState]) -> None:
    """Save many first states from `new_state`, each with its unsaved contract, in few queries."""
    contracts = [state.contract for state in states]
    for contract in contracts:
        contract.customer.check_not_blocked()
    give_numbers(contracts, prefix=CONTRACT_PREFIX)
    bulk_create_with_history(contracts, Contract, batch_size=BATCH_SIZE)
    bulk_create_with_history(states, ContractState, batch_size=BATCH_SIZE)


@dataclass(frozen=True, kw_only=True)
class Change:
    """All that a contract says from a day. On a move, `own` is laid over what is carried along."""

    starts_on: date
    version: TariffVersion
    inputs: Mapping[str, str]
    instalment: Decimal | None = None
    own: OwnTerms = NO_OWN_TERMS
    drop_own_bases: bool = False


def plan_change(*, contract: Contract, change: Change) -> Succession:
    """Return what a change would do to a contract, or refuse it. Nothing is saved."""
    timelines, latest, own = Timelines(), contract.latest_state, change.own
    check_succession(latest, change.starts_on)
    if change.version.pk == latest.version_id:
        own = replace(own, bases_since=own.bases_since or latest.bases_since)
    elif not change.drop_own_bases:
        own = laid_over(own, carried_terms(latest, change.version, timelines, on=change.starts_on))
    state = new_state(
        contract=contract,
        version=change.version,
        priced=timelines.version(change.version.pk),
        starts_on=change.starts_on,
        inputs=change.inputs,
        instalment=change.instalment,
        own=own,
    )
    succession = succeed(latest, state, timelines, afresh=change.drop_own_bases)
    if succession.is_needless:
        raise Refusal("Gegenüber dem bisherigen Stand ändert sich nichts.")
    return succession


@transaction.atomic
def change_contract(*, contract: Contract, change: Change) -> ContractState:
    """Say anew what holds from a date. On the date of the latest state, that one is corrected."""
    succession = plan_change(contract=_locked(contract), change=change)
    save_successions([succession])
    return succession.state


@transaction.atomic
def record_proposals(*, proposals: Sequence[ProposedInstalment]) -> None:
    """Make the instalments of issued notices those of their contracts. A correction replaces."""
    ProposedInstalment.objects.bulk_create(
        proposals,
        update_conflicts=True,
        unique_fields=["contract", "starts_on"],
        update_fields=["amount"],
    )


@transaction.atomic
def withdraw_change(*, state: ContractState) -> None:
    *earlier, latest = _locked(state.contract).states.all()
    if latest != state or not earlier:
        raise Refusal("Nur die letzte Änderung eines Vertrags lässt sich zurücknehmen.")
    latest.delete()
    ContractState.objects.filter(pk=earlier[-1].pk).update(ends_on=None)


@transaction.atomic
def amend_contract(
    *, contract: Contract, number: str, site: Site, starts_on: date, ends_on: date | None
) -> None:
    """Change what has no date of its own: number, site and term."""
    contract = _locked(contract)
    first, *later = contract.states.all()
    if starts_on != contract.starts_on:
        if later and starts_on >= later[0].starts_on:
            day = format_date(later[0].starts_on)
            raise Refusal(f"Der Beginn muss vor der Änderung zum {day} liegen.")
        old, new = first.starts_on, max(starts_on, first.version.starts_on)
        first.starts_on = new
        for state in (first, *later):
            _follow_start(state, old=old, new=new)
            state.save()
    check_end(ends_on, not_before=[first, *later][-1].starts_on)
    contract.number, contract.site = number, site
    contract.starts_on, contract.ends_on = starts_on, ends_on
    _check_site(contract)
    try:
        contract.save()
    except IntegrityError:
        raise _number_taken(contract) from None


@transaction.atomic
def delete_contract(*, contract: Contract) -> None:
    try:
        contract.delete()
    except ProtectedError:
        raise Refusal(
            "Zu diesem Vertrag gibt es ein Angebot oder Schreiben. Er bleibt deshalb erhalten; "
            "tragen Sie stattdessen sein Ende ein."
        ) from None


def _follow_start(state: ContractState, *, old: date, new: date) -> None:
    """What was dated from the contract's start moves with it, and nothing follows its state."""

    def moved(day: date) -> date:
        return new if day == old else min(day, state.starts_on)

    own = state.own
    agreed = {key: replace(a, since=moved(a.since)) for key, a in own.agreed_prices.items()}
    state.own = replace(own, bases_since=moved(state.bases_since), agreed_prices=agreed)
    if state.instalment_for == old:
        state.instalment_for = new


def _locked(contract: Contract) -> Contract:
    return Contract.objects.select_for_update().get(pk=contract.pk)


def _check_site(contract: Contract) -> None:
    if contract.site.customer_id != contract.customer_id:
        raise Refusal("Die Lieferstelle gehört zu einem anderen Kunden.")


def _number_taken(contract: Contract) -> Refusal:
    return Refusal(f"Die Vertragsnummer {quoted(contract.number)} ist schon vergeben.")
