"""Plain price rises, for tariffs without a clause."""

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from pricing.engine.numbers import format_date
from pricing.fields import ExactDecimalField
from pricing.models import TariffVersion


class PriceRise(models.Model):
    """A rise says why a version was made, and which contracts move to it. Its prices are there."""

    class Reach(models.TextChoices):
        CURRENT = "current", "die laufenden Verträge mit den bisherigen Preisen"
        ALL = "all", "alle laufenden Verträge des Tarifs, auch die mit älteren Preisen"
        NONE = "none", "keinen Vertrag, nur für neue Angebote"

    version = models.OneToOneField(TariffVersion, models.CASCADE, related_name="rise")
    source = models.ForeignKey(TariffVersion, models.CASCADE, related_name="+")
    percent = ExactDecimalField("Änderung")
    reach = models.CharField("Gilt für", max_length=10, choices=Reach, default=Reach.CURRENT)
    begun_by = models.DateField("Nur Verträge mit Beginn bis", null=True, blank=True)
    reason = models.TextField("Grund", max_length=400)
    made_at = models.DateTimeField(default=timezone.now)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    approved_at = models.DateTimeField(null=True)
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name = "Preiserhöhung"
        verbose_name_plural = "Preiserhöhungen"
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.version.starts_on)}"

    def get_absolute_url(self) -> str:
        return reverse("rises:detail", args=[self.pk])

    @property
    def is_approved(self) -> bool:
        return self.approved_at is not None
