"""The offer and its order confirmation as letters. Start at `offer.py`."""
