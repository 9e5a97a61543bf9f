"""Filters that set formulas as fractions, in `formulas.py`."""
