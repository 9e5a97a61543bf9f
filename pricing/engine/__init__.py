"""Prices as plain Python: frozen dataclasses in and out, with no database, clock or I/O."""
