"""Import and export of customer and contract lists.

Start at `lists.import_list`. It finds the `tables` of a file and hands each `ListLine` to the
reader in `customers` or `contracts`, whose `…_columns` module says which headings it knows.
`combined` reads both from one list, with `holders` for its customers.
`importers` shows that in the one preview, `commands` on the command line, and `exports` writes
the lists.
"""
