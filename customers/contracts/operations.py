"""Making and changing contracts. How they end is in `endings/`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError, Q, QuerySet
from simple_history.utils import bulk_create_with_history

from customers.contracts.moves import carried_terms
from customers.contracts.overlaps import check_no_overlap
from customers.contracts.states import check_end, new_state
from customers.contracts.successions import Succession, check_succession, save_successions, succeed
from customers.contracts.timelines import Timelines
from customers.contracts.told.record import entry_for, record_told
from customers.models import (
    Contract,
    ContractState,
    Customer,
    InheritedState,
    ProposedInstalment,
    Site,
    Termination,
)
from customers.numbering import CONTRACT_PREFIX, check_not_retired, give_numbers
from customers.operations import site_at
from customers.search import index_customers
from pricing import catalogue
from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.contracts.due import opening_after_correction, told_with_contract
from pricing.engine.contracts.duration import Duration
from pricing.engine.contracts.terms import NO_OWN_TERMS, OwnTerms, Term
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import Tariff, TariffVersion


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
    is_documented: bool = False,
) -> Contract:
    """Make a contract. One that is older than its version is priced from the version's start.

    `instalment_for` is a later day whose prices the instalment already takes into account.
    `duration` is the tariff's unless given. A page passes the user's answer as `allow_overlap`.
    `is_documented` says that a confirmation states its first prices.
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
    save_new_contract(state, is_documented=is_documented)
    return contract


def save_new_contract(
    first: ContractState, *, inherited: Sequence[InheritedState] = (), is_documented: bool = False
) -> None:
    """Save one first state with its unsaved contract, and refuse a number that is taken."""
    try:
        create_contracts(states=[first], inherited=inherited, is_documented=is_documented)
    except IntegrityError:
        raise _number_taken(first.contract) from None


@transaction.atomic
def create_contracts(
    *,
    states: Sequence[ContractState],
    inherited: Sequence[InheritedState] = (),
    is_documented: bool = False,
    timelines: Timelines | None = None,
) -> None:
    """Save many first states from `new_state`, each with its unsaved contract, in few queries.

    Each customer is taken to know the prices of their first day.
    """
    contracts, timelines, entries = (
        [state.contract for state in states],
        timelines or Timelines(),
        [],
    )
    for contract, state in zip(contracts, states, strict=True):
        contract.customer.check_not_blocked()
        past = [each for each in inherited if each.contract is contract]
        told = told_with_contract(timelines.of(contract, states=[state], inherited=past))
        entries.append(entry_for(contract, told, is_documented=is_documented))
        if state.instalment_for == told.on:  # a letter that puts these prices right moves it too
            state.instalment_for = None
    give_numbers(contracts, prefix=CONTRACT_PREFIX)
    bulk_create_with_history(contracts, Contract, batch_size=BATCH_SIZE)
    bulk_create_with_history(states, ContractState, batch_size=BATCH_SIZE)
    InheritedState.objects.bulk_create(inherited)
    record_told(entries)
    index_customers(list({contract.customer for contract in contracts if contract.own_fields}))


@dataclass(frozen=True, kw_only=True)
class Change:
    """A change is all that a contract says from a day.

    On a move, `own` is laid over the terms that are carried along.
    """

    starts_on: date
    version: TariffVersion
    inputs: Mapping[str, str]
    instalment: Decimal | None = None
    own: OwnTerms = NO_OWN_TERMS
    drop_own_bases: bool = False
    allow_overlap: bool = True  # it matters on a move to another tariff


def plan_change(*, contract: Contract, change: Change) -> Succession:
    """Return what a change would do to a contract, or refuse it. Nothing is saved."""
    timelines, latest, own = Timelines(), contract.latest_state, change.own
    check_succession(latest, change.starts_on)
    if change.version.pk != latest.version_id and not change.drop_own_bases:
        own = own.laid_over(carried_terms(latest, change.version, timelines, on=change.starts_on))
    state = new_state(
        contract=contract,
        version=change.version,
        priced=timelines.version(change.version.pk),
        starts_on=change.starts_on,
        inputs=change.inputs,
        instalment=change.instalment,
        own=own,
    )
    if change.version.tariff_id != latest.version.tariff_id and not change.allow_overlap:
        check_no_overlap(contract, [state], since=change.starts_on)
    succession = succeed(latest, state, timelines, afresh=change.drop_own_bases)
    if succession.is_needless:
        raise Refusal("Gegenüber dem bisherigen Stand ändert sich nichts.")
    return succession


@transaction.atomic
def change_contract(*, contract: Contract, change: Change) -> ContractState:
    """Say anew what holds from a date. On the date of the latest state, that one is corrected."""
    succession = plan_change(contract=locked(contract), change=change)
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
    """Take back a contract's latest change, so that the state before it goes on."""
    *earlier, latest = locked(state.contract).states.all()
    if latest != state or not earlier:
        raise Refusal("Nur die letzte Änderung eines Vertrags lässt sich zurücknehmen.")
    latest.delete()
    ContractState.objects.filter(pk=earlier[-1].pk).update(ends_on=None)


@transaction.atomic
def amend_contract(
    *,
    contract: Contract,
    number: str,
    site: Site,
    starts_on: date,
    ends_on: date | None,
    duration: Duration | None = None,
    term_starts_on: date | None = None,
    own_fields: Mapping[str, str] | None = None,
    allow_overlap: bool = True,
) -> None:
    """Change what has no date of its own. `term_starts_on` counts only with a `duration`."""
    contract = locked(contract)
    _check_amendment(contract, starts_on=starts_on, ends_on=ends_on)
    if number != contract.number:
        check_not_retired([number], prefix=CONTRACT_PREFIX)
    states, timelines = list(contract.states.all()), Timelines()
    record = timelines.record_of(contract) if starts_on != contract.starts_on else None
    if record:
        _move_start(states, to=starts_on)
    check_end(ends_on, not_before=states[-1].starts_on)
    grows_since = _first_new_day(contract, site=site, starts_on=starts_on, ends_on=ends_on)
    contract.number, contract.site = number, site
    contract.starts_on, contract.ends_on = starts_on, ends_on
    if duration is not None:
        contract.duration, contract.term_starts_on = duration, term_starts_on
    if own_fields is not None:
        contract.own_fields = dict(own_fields)
    _check_site(contract)
    if grows_since and not allow_overlap:
        check_no_overlap(contract, states, since=grows_since)
    try:
        contract.save()
    except IntegrityError:
        raise _number_taken(contract) from None
    index_customers([contract.customer])
    if record and (opening := opening_after_correction(record, timelines.of(contract))):
        record_told([entry_for(contract, opening)])


@transaction.atomic
def save_own_fields(*, contract: Contract) -> None:
    """Store the own fields of a contract and of its site, and let the search find them."""
    for record in (contract, contract.site):
        record.save(update_fields=["own_fields"])
    index_customers([contract.customer])


@transaction.atomic
def adopt_tariff_durations(*, contracts: QuerySet[Contract]) -> int:
    """Give those that state no duration the one of their tariff, and return how many got one."""
    unstated = contracts.filter(**asdict(Duration())).values("pk")
    latest = ContractState.objects.filter(contract__in=unstated, ends_on=None)
    count = 0
    for tariff in Tariff.objects.exclude(**asdict(Duration())):
        pks = list(latest.filter(version__tariff=tariff).values_list("contract", flat=True))
        for batch in batches(pks):
            chosen = Contract.objects.filter(pk__in=batch)
            count += chosen.update(**asdict(tariff.duration))
            Contract.history.bulk_history_create(list(chosen), update=True)
    return count


@transaction.atomic
def delete_contract(*, contract: Contract) -> None:
    """Delete a contract that was entered by mistake. Its notes stay with the customer."""
    ended_or_begun = Q(contract=contract) | Q(successor=contract)
    if termination := Termination.objects.in_force().filter(ended_or_begun).last():
        raise _withdraw_first(termination)
    try:
        contract.delete()
    except ProtectedError:
        raise Refusal(
            "Zu diesem Vertrag gibt es ein Angebot oder Schreiben. Er bleibt deshalb erhalten; "
            "tragen Sie stattdessen sein Ende ein."
        ) from None
    if contract.own_fields:
        index_customers([Customer.objects.get(pk=contract.customer_id)])


def locked(contract: Contract) -> Contract:
    """Return the contract as it is stored now, and lock it until the transaction ends."""
    return Contract.objects.select_for_update().get(pk=contract.pk)


def _check_amendment(contract: Contract, *, starts_on: date, ends_on: date | None) -> None:
    """A day that a cancellation or a change of owner has set is not amended behind its back."""
    in_force = Termination.objects.in_force()
    if ends_on != contract.ends_on and (ending := in_force.filter(contract=contract).last()):
        raise _withdraw_first(ending)
    if starts_on != contract.starts_on:
        if beginning := in_force.filter(successor=contract).first():
            raise _withdraw_first(beginning)
        if contract.inherited_states.exists():
            raise Refusal("Der Vertrag führt ab seinem Beginn ältere Preise fort. Der Tag bleibt.")


def _withdraw_first(termination: Termination) -> Refusal:
    return Refusal(
        f"Beim Vertrag {termination.contract} ist eingetragen: {termination}. "
        "Bitte nehmen Sie das dort zuerst zurück."
    )


def _first_new_day(
    contract: Contract, *, site: Site, starts_on: date, ends_on: date | None
) -> date | None:
    """The day from which an amendment makes a contract supply where or when it did not."""
    if site.pk != contract.site_id or starts_on < contract.starts_on:
        return starts_on
    if contract.ends_on and contract.ends_on < (ends_on or date.max):
        return contract.ends_on + timedelta(days=1)
    return None


def _move_start(states: Sequence[ContractState], *, to: date) -> None:
    first, *later = states
    if later and to >= later[0].starts_on:
        day = format_date(later[0].starts_on)
        raise Refusal(f"Der Beginn muss vor der Änderung zum {day} liegen.")
    old, new = first.starts_on, max(to, first.version.starts_on)
    first.starts_on = new
    for state in states:
        _follow_start(state, old=old, new=new)
        state.save()


def _follow_start(state: ContractState, *, old: date, new: date) -> None:
    """What was dated from the contract's start moves with it, and nothing follows its state."""

    def moved(day: date) -> date:
        return new if day == old else min(day, state.starts_on)

    def dated(terms: Mapping[str, Term]) -> dict[str, Term]:
        return {key: replace(term, since=moved(term.since)) for key, term in terms.items()}

    own = state.own
    state.own = replace(
        own,
        agreed_prices=dated(own.agreed_prices),
        base_prices=dated(own.base_prices),
        base_values=dated(own.base_values),
        discounts=tuple(
            replace(each, since=min(moved(each.since or old), each.ends_on or date.max))
            for each in own.discounts
        ),
    )
    state.counts_from = moved(state.counts_from) if state.counts_from else None
    if state.instalment_for == old:
        state.instalment_for = new


def _check_site(contract: Contract) -> None:
    if contract.site.customer_id != contract.customer_id:
        raise Refusal("Die Lieferstelle gehört zu einem anderen Kunden.")


def _number_taken(contract: Contract) -> Refusal:
    return Refusal(f"Die Vertragsnummer {quoted(contract.number)} ist schon vergeben.")
