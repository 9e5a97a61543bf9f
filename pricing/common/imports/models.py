"""Imports that wait in the preview, and the mappings that staff have kept."""

import uuid

from django.db import models


def stored_name(staged: "StagedImport", name: str) -> str:
    """Return a name for the storage that owes nothing to the user's own."""
    return f"imports/{uuid.uuid4()}"


class StagedImport(models.Model):
    """A staged import is an uploaded, pasted or fetched file that waits for a decision."""

    class State(models.TextChoices):
        READING = "reading"
        READY = "ready"
        SAVING = "saving"
        DONE = "done"

    kind = models.CharField(max_length=20)  # a key of `settings.IMPORTERS`
    origin = models.CharField("Herkunft", max_length=300)
    file = models.FileField(upload_to=stored_name, blank=True)
    is_large = models.BooleanField(default=False)  # so it is read and saved in the background
    is_held = models.BooleanField(default=False)  # left over by an unattended fetch
    options = models.JSONField(default=dict)  # for the importer
    mapping = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.READY)
    # Counts the steps, so that neither an old page nor an overtaken task acts.
    revision = models.PositiveIntegerField(default=0)
    outline = models.JSONField(default=dict)
    result = models.JSONField(null=True)  # what the importer found, or in the end what it did
    error = models.TextField(blank=True)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-pk"]
        verbose_name = "Import"
        verbose_name_plural = "Importe"
        default_permissions = ()

    def __str__(self) -> str:
        return self.origin

    @property
    def is_working(self) -> bool:
        return self.state in (self.State.READING, self.State.SAVING)


class KeptMapping(models.Model):
    """A kept mapping says what the columns are for in each later table with its headings."""

    kind = models.CharField(max_length=20)
    headings = models.JSONField()
    targets = models.JSONField()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Spaltenzuordnung"
        verbose_name_plural = "Spaltenzuordnungen"
        default_permissions = ()

    def __str__(self) -> str:
        return ", ".join(self.headings)
