"""The lists of customers and contracts. Start at `lists.py`, which both build on."""

from customers.admin import contracts, customers

__all__ = ["contracts", "customers"]
