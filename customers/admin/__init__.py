from customers.admin import contracts, customers

__all__ = ["contracts", "customers"]
