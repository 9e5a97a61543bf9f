"""Figures about many offers. Start at `outcomes.py`, which counts what was won and lost."""
