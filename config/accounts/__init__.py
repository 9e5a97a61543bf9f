"""Users and their roles. Start at `admin.py`; `first_admin.py` opens a new installation."""
