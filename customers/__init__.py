"""Customers with their sites, `contacts/`, `notes/` and `contracts/`; lists are in `exchange/`.

Start at `operations.py`, through which every customer and site is written.
"""
