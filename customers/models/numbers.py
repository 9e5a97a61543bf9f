from django.db import models

NUMBER_LENGTH = 30


class NumberRange(models.Model):
    """A range holds the last number given. Its row is the lock for giving the next."""

    prefix = models.CharField(max_length=4, primary_key=True)
    last = models.PositiveIntegerField(default=10_000)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.prefix}-{self.last}"
