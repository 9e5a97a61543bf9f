"""Offers, from the first figure typed to the contract.

Start at `calculation.py` for the amounts. An offer's life runs through `drafts.py`, `issuing.py`
and `decisions.py`.
"""
