"""The pages of the tariff editor. Start at `versions.py`; `parts.py` edits every kind of part."""
