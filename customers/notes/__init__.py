"""Notes and files on a customer or a contract. Start at `operations.py`."""
