"""Handing prices over to billing, in full or in a saved layout. Start at `layouts.py`."""
