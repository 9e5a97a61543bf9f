"""Limits on how often someone may call. All processes of one machine count together."""

from datetime import datetime

from django.core.cache import caches


def seconds_to_wait(caller: str, *, per_minute: int, now: datetime) -> int:
    """Count a call. Return 0 if it is within this minute's allowance, or else the wait."""
    counts, minute = caches["rates"], int(now.timestamp()) // 60
    counted_in, count = counts.get(caller, (minute, 0))
    count = count if counted_in == minute else 0
    if count >= per_minute:
        return 60 - now.second
    counts.set(caller, (minute, count + 1), timeout=60)
    return 0
