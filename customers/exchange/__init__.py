"""Import and export of customer and contract lists. Start at `import_list` in `lists.py`."""
