"""Reading what staff paste. Start at `rows` for one table, `sheet` for many, or `clauses`.

Nothing here stores anything. What is read lands in the editor's fields, where it can be checked.
What is not read is refused with its place, or named in a remark.
"""
