"""All that is stored about one customer: exporting it, merging two, and erasing it.

Start at `holdings.py`, which lists the tables that the three operations go through.
"""
