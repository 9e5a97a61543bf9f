"""Dropping the texts in the installation's own records that may name an erased customer."""

from typing import Any

from config.models import JobRecord, Submission


def forget_quoted_texts(**_: Any) -> None:
    """Blank the answers kept for repeats and the jobs' details. The rows stay, and still guard."""
    Submission.objects.update(content=b"", messages="[]")
    JobRecord.objects.update(details=[])
