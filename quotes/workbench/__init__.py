"""The workbench: a clause's past and future, for staff who design or defend it. It stores nothing.

Start at `study.py`, which runs the engine. `past.py`, `future.py` and `comparison.py` word the
results as the sections of `report.py`, which page, PDF and workbook all show.
"""
