"""Customers and their sites, with their contracts in `contracts/` and lists in `exchange/`.

Start at `operations.py`, through which every customer and site is written.
"""
