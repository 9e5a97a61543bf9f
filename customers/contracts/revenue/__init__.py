"""Sums over many contracts, each priced to the cent. Start at `tallies.py`.

`questions.py` says which contracts to price, and how.
"""
