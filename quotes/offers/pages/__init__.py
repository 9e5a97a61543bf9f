"""The pages of an issued offer. Start at `views.py`; `decision_views.py` records the answer."""
