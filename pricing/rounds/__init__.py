"""Price rounds: applying a tariff's clauses on a date, and approving the new prices.

Start at `operations.py`. `agenda.py` knows which rounds are due.
"""
