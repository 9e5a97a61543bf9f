"""The HTTP API under `/api/v1/`, for billing systems and websites, and its tokens.

Start at `root.py`. The routes lie in `routes/`, and `access.py` decides who may call them.
"""
