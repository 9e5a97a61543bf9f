"""What a version's clauses would have given, and what they may give. Start at `playing.py`.

The results are ordinary price books, which nothing stores. `trends.py` makes up the missing values.
"""
