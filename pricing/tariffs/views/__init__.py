"""The pages of the tariff editor. Start at `editor.py` for a draft, then `versions.py`."""
