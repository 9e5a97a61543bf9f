"""The lists of offers and documents. Start at `offers.py`."""

from quotes.admin import documents, offers  # noqa: F401
