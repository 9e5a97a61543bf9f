"""The PDFs that go out with an offer. Start at `enclosing.py`."""
