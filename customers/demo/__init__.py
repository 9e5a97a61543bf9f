"""Fictitious customers and contracts, loaded as any list is."""

from pathlib import Path

from django.db import transaction

from customers.exchange.contracts import ContractResource
from customers.exchange.customers import CustomerResource
from customers.exchange.lists import ListResource, Outcome, import_list
from pricing.engine.errors import Refusal

FOLDER = Path(__file__).parent


@transaction.atomic
def load_demo_customers() -> None:
    """Needs the example tariffs. What someone has changed since an earlier load stays changed."""
    trial = import_list(resource=CustomerResource(), content=_read("customers"), dry_run=True)
    if trial.errors or any(entry.outcome != Outcome.NEW for entry in trial.entries):
        return
    _load(CustomerResource(), "customers")
    _load(ContractResource(), "contracts")
    _load(ContractResource(), "changes")


def _load(resource: ListResource, name: str) -> None:
    if errors := import_list(resource=resource, content=_read(name), dry_run=False).errors:
        raise Refusal(f"{name}.csv: {errors[0]}")


def _read(name: str) -> bytes:
    return (FOLDER / f"{name}.csv").read_bytes()
