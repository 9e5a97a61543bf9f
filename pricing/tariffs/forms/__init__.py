"""The forms of the tariff editor. Start at `draft.py`, and at `base.py` for how they all work."""
