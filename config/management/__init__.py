"""The commands that run an installation, in `commands/`."""
