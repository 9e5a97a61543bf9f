"""Template filters for contracts. Start at `contracts.py`."""
