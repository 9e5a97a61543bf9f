"""The supplier with its letterhead data, and the VAT classes. Start at `admin.py`."""
