"""The forms of the tariff editor, one module per kind of part. Start at `base.py`."""
