"""Tags and filters for this app's own templates. Start at `printing.py`.

Other apps' pages never load them; see `pricing.common.panels`.
"""
