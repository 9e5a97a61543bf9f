"""The tariff editor: drafting, checking and publishing the versions of a tariff.

Start at `operations.py` for whole versions, and at `parts.py` for what is inside one.
"""
