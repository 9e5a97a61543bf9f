"""The tables of customers, sites and contracts. Start at `customers.py`."""

from customers.models.contracts import Contract, ContractState, ProposedInstalment
from customers.models.customers import Customer, Delivery, Salutation, SearchWord, Site
from customers.models.numbers import NumberRange

__all__ = [
    "Contract",
    "ContractState",
    "Customer",
    "Delivery",
    "NumberRange",
    "ProposedInstalment",
    "Salutation",
    "SearchWord",
    "Site",
]
