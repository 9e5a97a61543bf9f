"""Running an installation: its processes, health check and backups. Start at `processes.py`."""
