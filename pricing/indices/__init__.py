"""Index series and their values: typing, importing, fetching, and changes of base year.

Start at `values.save_values`, the one way in for values. `files` finds the series in a
spreadsheet, `matching` ties them to ours, and `genesis` fetches them.
"""
