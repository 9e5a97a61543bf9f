"""The page on which a draft is written. Start at `page.py`; `views.py` serves it."""
