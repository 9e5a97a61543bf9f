"""Making, changing and ending contracts."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import IntegrityError, transaction
from django.db.models import ProtectedError
from simple_history.utils import bulk_create_with_history

from customers.contracts.states import (
    check_end,
    check_succession,
    new_state,
    save_successions,
    say_the_same,
)
from customers.models import Contract, ContractState, Customer, Site
from customers.numbering import CONTRACT_PREFIX, give_numbers
from customers.operations import site_at
from pricing import catalogue
from pricing.common.batches import BATCH_SIZE
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date
from pricing.models import TariffVersion

Numbers = Mapping[str, Decimal]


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
    base_prices: Numbers | None = None,
    base_values: Numbers | None = None,
    bases_since: date | None = None,
) -> Contract:
    """A contract older than its version is priced from the day the version starts."""
    contract = Contract(
        number=number,
        customer=customer,
        site=site or site_at(customer=customer),
        starts_on=starts_on,
        ends_on=ends_on,
    )
    _check_site(contract)
    state = new_state(
        contract=contract,
        version=version,
        tariff=catalogue.definition(version),
        starts_on=max(starts_on, version.starts_on),
        inputs=inputs,
        instalment=instalment,
        base_prices=base_prices,
        base_values=base_values,
        bases_since=bases_since,
    )
    try:
        create_contracts(states=[state])
    except IntegrityError:
        raise _number_taken(contract) from None
    return contract


@transaction.atomic
def create_contracts(*, states: Sequence[ContractState]) -> None:
    """Save many first states from `new_state`, each with its unsaved contract, in few queries."""
    contracts = [state.contract for state in states]
    give_numbers(contracts, prefix=CONTRACT_PREFIX)
    bulk_create_with_history(contracts, Contract, batch_size=BATCH_SIZE)
    bulk_create_with_history(states, ContractState, batch_size=BATCH_SIZE)


@transaction.atomic
def change_contract(
    *,
    contract: Contract,
    starts_on: date,
    version: TariffVersion,
    inputs: Mapping[str, str],
    instalment: Decimal | None = None,
    base_prices: Numbers | None = None,
    base_values: Numbers | None = None,
    bases_since: date | None = None,
) -> ContractState:
    """Say anew what holds from a date. On the date of the latest state, that one is corrected."""
    contract = _locked(contract)
    latest = contract.latest_state
    check_succession(latest, starts_on)
    stays = version.pk == latest.version_id
    state = new_state(
        contract=contract,
        version=version,
        tariff=catalogue.definition(version),
        starts_on=starts_on,
        inputs=inputs,
        instalment=instalment,
        base_prices=base_prices,
        base_values=base_values,
        bases_since=bases_since or (latest.bases_since if stays else None),
    )
    if say_the_same(state, latest):
        raise Refusal("Gegenüber dem bisherigen Stand ändert sich nichts.")
    save_successions([(latest, state)])
    return state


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
            if state.bases_since == old or (state is first and state.bases_since > new):
                state.bases_since = new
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


def _locked(contract: Contract) -> Contract:
    return Contract.objects.select_for_update().get(pk=contract.pk)


def _check_site(contract: Contract) -> None:
    if contract.site.customer_id != contract.customer_id:
        raise Refusal("Die Lieferstelle gehört zu einem anderen Kunden.")


def _number_taken(contract: Contract) -> Refusal:
    return Refusal(f"Die Vertragsnummer {quoted(contract.number)} ist schon vergeben.")
