"""A supplier's past: the prices that were really charged, entered as one table."""
