"""Sums over many contracts that a background worker adds up."""

from django.db import models
from django.utils import timezone


class Tally(models.Model):
    """A tally is one question with its answer so far. `contracts.revenue.tallies` writes it."""

    key = models.CharField(max_length=64, primary_key=True)  # of the question and the data's state
    kind = models.CharField(max_length=20)
    question = models.JSONField()
    result = models.JSONField()
    is_complete = models.BooleanField(default=False)
    worked_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key
