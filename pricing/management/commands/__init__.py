"""One module per command, each built on `pricing.common.commands`. Start at `calculate.py`."""
