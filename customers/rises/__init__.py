"""A plain price rise: one new version, and the moves to it. Start at `operations.py`."""
