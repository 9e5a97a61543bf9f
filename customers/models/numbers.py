"""The numbers of customers and contracts: the last one given, and those given up."""

from django.db import models

NUMBER_LENGTH = 30
USUAL_START = 10_000
HIGHEST_COUNT = 999_999_999


class NumberRange(models.Model):
    """A range holds the last number given. Its row is the lock for giving the next."""

    prefix = models.CharField(max_length=4, primary_key=True)
    last = models.PositiveIntegerField(default=USUAL_START)
    pattern = models.CharField(max_length=60, blank=True)  # empty for K-10001 and so on
    year = models.PositiveSmallIntegerField(null=True)  # in which `last` was given

    class Meta:
        verbose_name = "Nummernkreis"
        verbose_name_plural = "Nummernkreise"
        default_permissions = ("change",)

    def __str__(self) -> str:
        return f"{self.prefix}-{self.last}"


class RetiredNumber(models.Model):
    """A retired number was that of a merged or erased record, and is never given again."""

    prefix = models.CharField(max_length=4)  # of its range, whatever the number looks like
    number = models.CharField("Nummer", max_length=NUMBER_LENGTH)
    merged_into = models.ForeignKey(
        "customers.Customer", models.SET_NULL, null=True, related_name="former_numbers"
    )
    former_id = models.BigIntegerField(null=True)  # under which the merged one's history is kept

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["prefix", "number"], name="number_is_retired_once")
        ]

    def __str__(self) -> str:
        return self.number
