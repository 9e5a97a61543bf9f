"""The work that `serve` does by itself each night, and the page that shows how it went.

Start at `catalogue.py`, which lists the jobs. `schedule.py` runs each once a night, and
`watchdog.py` sets that off.
"""
