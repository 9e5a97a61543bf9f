"""What staff write down or file about a customer or a contract."""

from pathlib import PurePosixPath
from uuid import uuid4

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from customers.models.contracts import Contract
from customers.models.customers import Customer

NOTE_LENGTH = 10_000


def note_path(note: "Note", name: str) -> str:
    """Return a path in the storage that tells nothing about the customer."""
    key = uuid4().hex
    return f"notes/{key[:2]}/{key}{PurePosixPath(name).suffix.lower()[:10]}"


class Note(models.Model):
    """A note is a text, a file or both. One on a contract belongs to its customer too."""

    class Retention(models.IntegerChoices):
        """Each is the number of years for which the law has such a file kept."""

        NONE = 0, "keine Pflicht"
        LETTER = 6, "Geschäftsbrief (6 Jahre)"
        VOUCHER = 8, "Buchungsbeleg (8 Jahre)"

    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="filed_notes", verbose_name="Kunde"
    )
    contract = models.ForeignKey(
        Contract, models.SET_NULL, null=True, related_name="filed_notes", verbose_name="Vertrag"
    )
    text = models.TextField("Notiz", max_length=NOTE_LENGTH, blank=True)
    file = models.FileField("Datei", upload_to=note_path, blank=True)
    file_name = models.CharField("Dateiname", max_length=255, blank=True)
    kept_years = models.PositiveSmallIntegerField(
        "Aufbewahrung", choices=Retention, default=Retention.NONE
    )
    written_at = models.DateTimeField("angelegt am", default=timezone.now)
    written_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="angelegt von",
    )

    class Meta:
        ordering = ["-written_at", "-pk"]
        verbose_name = "Notiz"
        verbose_name_plural = "Notizen und Dateien"
        default_permissions = ["view", "add", "delete"]
        constraints = [
            models.CheckConstraint(condition=~Q(text="", file=""), name="note_is_not_empty")
        ]

    def __str__(self) -> str:
        return self.file_name or self.text[:60]
