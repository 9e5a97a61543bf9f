"""What customers have been told, and which letters are therefore due.

The engine compares (`pricing.engine.contracts.due`). `record.py` adds entries, `comparing.py` keeps
the result for all contracts up to date, and `backlog.py` lists it.
"""
