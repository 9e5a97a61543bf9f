"""Signing in through an OpenID Connect provider. `admission.py` decides who gets in."""
