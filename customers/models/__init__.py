"""The tables of customers, sites and contracts. Start at `customers.py`."""

from customers.models.addressing import Addressee, Delivery, Salutation
from customers.models.contacts import Contact
from customers.models.contracts import (
    ADDRESSEE_RELATIONS,
    Contract,
    ContractState,
    InheritedState,
    ProposedInstalment,
)
from customers.models.customers import Customer, Namesake, SearchWord, Site
from customers.models.layouts import BillingLayout, LayoutColumn
from customers.models.notes import Note
from customers.models.numbers import NumberRange, RetiredNumber
from customers.models.own_fields import OwnField
from customers.models.rises import PriceRise
from customers.models.tallies import Tally
from customers.models.terminations import Termination
from customers.models.told import (
    ChosenInstalment,
    ComparedTariff,
    DueNotice,
    PendingComparison,
    ToldEntry,
)

__all__ = [
    "ADDRESSEE_RELATIONS",
    "Addressee",
    "BillingLayout",
    "ChosenInstalment",
    "ComparedTariff",
    "Contact",
    "Contract",
    "ContractState",
    "Customer",
    "Delivery",
    "DueNotice",
    "InheritedState",
    "LayoutColumn",
    "Namesake",
    "Note",
    "NumberRange",
    "OwnField",
    "PendingComparison",
    "PriceRise",
    "ProposedInstalment",
    "RetiredNumber",
    "Salutation",
    "SearchWord",
    "Site",
    "Tally",
    "Termination",
    "ToldEntry",
]
