"""What a tariff publishes: price sheet, price determination, export and public page.

Start at `printouts.py`.
"""
