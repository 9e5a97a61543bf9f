"""Answers to what lower apps ask about contracts."""

from datetime import date

from django.db.models import Q

from customers.models import ContractState
from pricing.models import TariffVersion


def has_running_contracts(*, version: TariffVersion, today: date, **_: object) -> bool:
    """Tell whether a contract is on this version today, or will be later."""
    return ContractState.objects.filter(
        Q(ends_on=None) | Q(ends_on__gte=today),
        Q(contract__ends_on=None) | Q(contract__ends_on__gte=today),
        version=version,
    ).exists()
