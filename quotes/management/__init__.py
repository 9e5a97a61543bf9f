"""The command that prints a price sheet, in `commands/`."""
