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
from customers.models.notes import Note
from customers.models.numbers import NumberRange, RetiredNumber
from customers.models.own_fields import OwnField
from customers.models.tallies import Tally
from customers.models.terminations import Termination
from customers.models.told import ComparedTariff, DueNotice, PendingComparison, ToldEntry

__all__ = [
    "ADDRESSEE_RELATIONS",
    "Addressee",
    "ComparedTariff",
    "Contact",
    "Contract",
    "ContractState",
    "Customer",
    "Delivery",
    "DueNotice",
    "InheritedState",
    "Namesake",
    "Note",
    "NumberRange",
    "OwnField",
    "PendingComparison",
    "ProposedInstalment",
    "RetiredNumber",
    "Salutation",
    "SearchWord",
    "Site",
    "Tally",
    "Termination",
    "ToldEntry",
]
