"""How contracts end: deadlines, cancellations and changes of owner.

Start at `terminating.py`. A change of owner, in `owners.py`, builds on it.
"""
