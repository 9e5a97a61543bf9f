"""Moving many contracts to another tariff version from a date."""

from dataclasses import dataclass, field
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from customers.contracts.states import check_succession, new_state, save_successions
from customers.models import Contract, ContractState
from pricing import catalogue
from pricing.common.batches import batches
from pricing.engine.errors import Refusal
from pricing.engine.tariff import InputKind
from pricing.models import TariffVersion

# What one request moves with time to spare. A repeat goes on with the rest.
MAX_MOVES = 20_000


@dataclass
class Move:
    successions: list[tuple[ContractState, ContractState]] = field(default_factory=list)
    refused: list[tuple[Contract, str]] = field(default_factory=list)
    has_more: bool = False


def plan_move(
    *, contracts: QuerySet[Contract], version: TariffVersion, on: date, drop_own_bases: bool = False
) -> Move:
    """Inputs carry over by name. Contracts that are on the version already are passed over."""
    tariff, move = catalogue.definition(version), Move()
    names = {item.name for item in tariff.inputs if item.kind is not InputKind.DERIVED}
    for latest in _waiting(contracts, version).select_related("contract").iterator():
        if len(move.successions) == MAX_MOVES:
            move.has_more = True
            break
        try:
            # A contract that starts later is on the new version from its start.
            starts_on = max(on, latest.contract.starts_on)
            check_succession(latest, starts_on)
            if latest.has_own_bases and not drop_own_bases:
                raise Refusal("Der Vertrag hat eigene Basispreise oder Basiswerte.")
            state = new_state(
                contract=latest.contract,
                version=version,
                tariff=tariff,
                starts_on=starts_on,
                inputs={name: text for name, text in latest.inputs.items() if name in names},
                instalment=latest.instalment_amount,
            )
        except Refusal as refusal:
            move.refused.append((latest.contract, str(refusal)))
        else:
            move.successions.append((latest, state))
    return move


@transaction.atomic
def move_contracts(
    *, contracts: QuerySet[Contract], version: TariffVersion, on: date, drop_own_bases: bool = False
) -> Move:
    """Move those that can be moved; the others are returned with the reason."""
    for batch in batches(list(_waiting(contracts, version).values_list("contract", flat=True))):
        list(Contract.objects.select_for_update().filter(pk__in=batch).order_by("pk").values("pk"))
    move = plan_move(contracts=contracts, version=version, on=on, drop_own_bases=drop_own_bases)
    save_successions(move.successions)
    return move


def _waiting(contracts: QuerySet[Contract], version: TariffVersion) -> QuerySet[ContractState]:
    latest = ContractState.objects.filter(contract__in=contracts.values("pk"), ends_on=None)
    return latest.exclude(version=version)
