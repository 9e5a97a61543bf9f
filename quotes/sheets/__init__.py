"""What a tariff publishes: price sheet, price determination, export and public page.

Start at `printouts.py`. `price_tables.py` lays the prices out, and `rules.py` words what else
decides an amount.
"""
