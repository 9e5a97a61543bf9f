"""One module per command. `sheet.py` calls `quotes.sheets.printouts`."""
