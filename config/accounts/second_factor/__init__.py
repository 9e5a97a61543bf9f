"""Codes from an authenticator app, and recovery codes. Start at `operations.py`."""
