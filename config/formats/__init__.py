"""Where Django looks for the date formats that differ from its own."""
