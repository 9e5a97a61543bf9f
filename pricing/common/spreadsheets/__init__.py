"""The one reader and the one writer of spreadsheets.

Start at `reader.read_spreadsheet`, which turns any file into the `Sheet`s of `sheets`. `columns`
and `units` read their cells, and `writer` writes exports.
"""
