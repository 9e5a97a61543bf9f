"""The letter that confirms a contract's end. Start at `letters.py`."""
