"""The start page, which gathers what is to do from all apps. Start at `agenda.py`."""
