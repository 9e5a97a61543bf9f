"""Contracts: which tariff version a site is supplied under, and what that costs.

Start at `operations.py` for changes, and at `timelines.py` for amounts.
"""
