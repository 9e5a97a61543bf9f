"""Tariffs, index values and price rounds, and the engine that prices them.

Start at `catalogue.py`, which turns stored tariffs into the dataclasses of `engine/`.
"""
