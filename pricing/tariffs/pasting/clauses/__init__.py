"""Clauses as a contract prints them. Start at `reading.read_pasted_clauses`.

The reader proposes only what it is sure of, and marks in the `text` where it took that from. All
else stays unmarked, and staff are shown it as not taken over.

`statements` cuts the text into formulas, legend entries and sentences, and `contract` and
`clause_text` sort those by what they are about. `dates`, `windows`, `figures`, `chains` and
`series` each answer one question from them, or leave it open. Time is read by `words` and `spans`.
"""
