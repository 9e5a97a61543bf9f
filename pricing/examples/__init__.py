"""The example tariffs, as tariff files. Start at `loading.py`."""
