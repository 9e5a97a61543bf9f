"""The commands about tariffs, index values and prices, in `commands/`."""
