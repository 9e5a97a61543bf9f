"""The API's tokens, and its memory of the requests that it has carried out."""

from datetime import date

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class ApiToken(models.Model):
    """A token lets a program act as its user. Only its hash is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", verbose_name="Benutzer")
    name = models.CharField("Wofür", max_length=80, help_text="Etwa „Abrechnung“ oder „Website“.")
    digest = models.CharField(max_length=64, unique=True)
    is_read_only = models.BooleanField("Nur lesen", default=False)
    created_at = models.DateTimeField(default=timezone.now)
    valid_until = models.DateField("Gültig bis", null=True, blank=True)
    revoked_at = models.DateTimeField(null=True)
    last_used_on = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        permissions = [("serve_website", "Per API Tarife lesen, rechnen und Anfragen einreichen")]
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def works_on(self, day: date) -> bool:
        """Tell whether the token is neither revoked nor expired, and its user has access."""
        is_valid = self.revoked_at is None and day <= (self.valid_until or date.max)
        return is_valid and self.user.is_active and self.user.is_staff


class HandledRequest(models.Model):
    """A handled request is one that brought an idempotency key and took effect."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)  # of its route and body
    outcome = models.JSONField(null=True)  # an id or counts, so that no personal data lies here
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="key_handled_once")]

    def __str__(self) -> str:
        return self.key
