"""A customer's contacts, and which of them receives the letters. Start at `operations.py`."""
