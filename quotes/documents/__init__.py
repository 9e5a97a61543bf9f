"""What every printed thing shares: the renderer, the letter layout, the store and the mail.

Start at `render_pdf` in `rendering.py`, then read `store.py`.
"""
