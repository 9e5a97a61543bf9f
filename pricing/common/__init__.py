"""What every app shares and what knows no tariff: pages, panels, charts, spreadsheets.

Start at `pages.py`, which shows how a view checks permission and renders inside the shell.
"""
