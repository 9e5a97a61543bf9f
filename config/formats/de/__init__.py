"""German dates as staff read them, in `formats.py`."""
