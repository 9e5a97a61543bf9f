"""The commands that import lists, in `commands/`."""
