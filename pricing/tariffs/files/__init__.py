"""The tariff file, which carries a tariff between installations as TOML.

Start at `format.py`, which declares its keys; `importing.py` and `exporting.py` follow it.
"""
