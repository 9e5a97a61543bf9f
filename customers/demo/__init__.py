"""Fictitious customers and contracts, loaded as any list is."""

from pathlib import Path

from django.db import transaction

from customers.exchange.contracts import ContractReader
from customers.exchange.customers import CustomerReader
from customers.exchange.lists import ListReader, RowOutcome, import_list
from pricing.common.imports.sources import Source
from pricing.engine.errors import Refusal

FOLDER = Path(__file__).parent


@transaction.atomic
def load_demo_customers() -> None:
    """Needs the example tariffs. What someone has changed since an earlier load stays changed."""
    trial = import_list(reader=CustomerReader(), source=_source("customers"), dry_run=True)
    if trial.errors or set(trial.counts) != {RowOutcome.NEW}:
        return
    _load(CustomerReader(), "customers")
    _load(ContractReader(), "contracts")
    _load(ContractReader(), "changes")


def _load(reader: ListReader, name: str) -> None:
    if errors := import_list(reader=reader, source=_source(name), dry_run=False).errors:
        raise Refusal(f"{name}.csv: {errors[0]}")


def _source(name: str) -> Source:
    return Source(kind="demo", origin=name, load=(FOLDER / f"{name}.csv").read_bytes)
