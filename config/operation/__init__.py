"""Running an installation: processes, health check, backups and verification.

Start at `startup.py` and `processes.py`, which together are `serve`.
"""
