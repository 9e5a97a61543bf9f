"""Contracts: which tariff version a site is supplied under, and what that costs.

Start at `operations.py` for changes, at `timelines.py` for amounts, and at `endings/` for
cancellations and changes of owner.
"""
