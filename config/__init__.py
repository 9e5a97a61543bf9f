"""The installation: settings, URLs, the `tarifwerk` command, roles and the start page.

It stands above all apps and may import each. Start at `settings.py` and `urls.py`.
"""
