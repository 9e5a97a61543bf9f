"""What an installation remembers about its own running. None of it is business data."""

from django.db import models
from django.utils import timezone


class Submission(models.Model):
    """A submission is one sent form with the answer it got, which `config.repeats` gives again."""

    fingerprint = models.CharField(max_length=64, primary_key=True)  # of page, address and content
    page = models.CharField(max_length=64, db_index=True)  # stands for one rendering of the form
    received_at = models.DateTimeField(default=timezone.now)
    status = models.PositiveSmallIntegerField(null=True)  # none while it is being worked on
    headers = models.JSONField(default=dict)
    content = models.BinaryField(default=b"")
    messages = models.TextField(default="[]")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.fingerprint


class JobRecord(models.Model):
    """A job record tells how one nightly job last went. `config.jobs.schedule` writes it."""

    class Outcome(models.TextChoices):
        DONE = "done", "in Ordnung"
        WARNING = "warning", "bitte ansehen"
        FAILED = "failed", "fehlgeschlagen"

    name = models.CharField(max_length=20, primary_key=True)
    is_requested = models.BooleanField(default=False)  # someone does not want to wait for the night
    started_at = models.DateTimeField(null=True)
    open_attempts = models.PositiveSmallIntegerField(default=0)  # starts since it last ended
    finished_at = models.DateTimeField(null=True)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    summary = models.TextField(blank=True)
    details = models.JSONField(default=list)
    succeeded_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ["view", "change"]
        verbose_name = "Nächtliche Aufgabe"
        verbose_name_plural = "Nächtliche Aufgaben"

    def __str__(self) -> str:
        return self.name

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return {"done": "success", "warning": "warning", "failed": "danger"}.get(self.outcome, "")


class Reminder(models.Model):
    """A reminder notes what the last mail told one member of staff, so that none nags daily."""

    user = models.OneToOneField("auth.User", models.CASCADE, primary_key=True, related_name="+")
    sent_on = models.DateField()
    topics = models.JSONField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Erinnerung an {self.user}"
