"""What contracts answer to lower apps, and what they do when a single record is saved."""

from datetime import date

from django.db.models import Q

from customers.contracts.told.record import compare_again
from customers.models import Contract, ContractState, Customer
from pricing.models import TariffVersion


def has_running_contracts(*, version: TariffVersion, today: date, **_: object) -> bool:
    """Tell whether a contract is on this version today, or will be later."""
    return ContractState.objects.filter(
        Q(ends_on=None) | Q(ends_on__gte=today),
        Q(contract__ends_on=None) | Q(contract__ends_on__gte=today),
        version=version,
    ).exists()


def compare_saved_contract(*, instance: Contract | ContractState, **_: object) -> None:
    """Whatever changes a contract may make a letter due. Bulk operations say so themselves."""
    compare_again([instance.pk if isinstance(instance, Contract) else instance.contract_id])


def compare_when_blocked(
    *, instance: Customer, update_fields: frozenset[str] | None, **_: object
) -> None:
    """Nothing is due to a customer while they are blocked."""
    if "blocked_on" in (update_fields or ()):
        compare_again(instance.contracts.values_list("pk", flat=True))
