"""The lists of customers and contracts. Start at `lists.py`, which both build on."""

from customers.admin import contracts, customers, own_fields

__all__ = ["contracts", "customers", "own_fields"]
