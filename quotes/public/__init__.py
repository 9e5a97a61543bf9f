"""A tariff's public page, as § 1a AVBFernwärmeV asks for it. Start at `page.py`.

It shows published versions and approved rounds alone. `views.py` serves it, and `static_site.py`
writes the same pages as files.
"""
