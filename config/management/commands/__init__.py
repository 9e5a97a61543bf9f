"""One module per command. Start at `serve.py`; the work is done in `config.operation`."""
