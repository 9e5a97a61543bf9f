"""Price rounds, as they are stored."""

from datetime import UTC
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse

from pricing.common.snapshots import thaw
from pricing.common.staleness import fingerprint
from pricing.engine.adjustment import Adjustment
from pricing.engine.numbers import format_date
from pricing.models.tariffs import TariffVersion


class PriceRoundQuerySet(models.QuerySet["PriceRound"]):
    """These are the ways to pick rounds."""

    def announced(self) -> Self:
        """Return those in force that are news to customers, and have a derivation."""
        return self.filter(status=PriceRound.Status.APPROVED, is_recorded=False)


class PriceRound(models.Model):
    """A round holds the prices that a version's clauses give from one date on.

    A recorded one holds those that were really charged instead.
    Once approved, it changes only by being superseded by a correction.
    """

    class Status(models.TextChoices):
        CALCULATED = "calculated", "berechnet"
        APPROVED = "approved", "freigegeben"
        SUPERSEDED = "superseded", "ersetzt"

    version = models.ForeignKey(
        TariffVersion, models.PROTECT, related_name="rounds", verbose_name="Tarifversion"
    )
    effective_on = models.DateField("Stichtag")
    status = models.CharField("Stand", max_length=10, choices=Status, default=Status.CALCULATED)
    result = models.JSONField("Ergebnis")  # the engine's Adjustment, with every index value used
    is_provisional = models.BooleanField("vorläufig", default=False)
    is_recorded = models.BooleanField("übernommen", default=False)  # as charged, not worked out
    supersedes = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="superseded_by", verbose_name="ersetzt"
    )
    reason = models.CharField("Grund der Korrektur", max_length=300, blank=True)
    calculated_at = models.DateTimeField("berechnet am")
    calculated_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="berechnet von",
    )
    approved_at = models.DateTimeField("freigegeben am", null=True)
    approved_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="freigegeben von",
    )

    objects = PriceRoundQuerySet.as_manager()

    class Meta:
        ordering = ["effective_on", "pk"]
        verbose_name = "Preisanpassung"
        verbose_name_plural = "Preisanpassungen"
        permissions = [("approve_priceround", "Darf Preisanpassungen freigeben")]
        constraints = [
            models.UniqueConstraint(
                fields=["version", "effective_on", "status"],
                condition=~models.Q(status="superseded"),
                name="one_draft_and_one_approved_round_a_day",
            ),
            models.CheckConstraint(
                condition=models.Q(status="calculated") ^ models.Q(approved_at__isnull=False),
                name="approved_rounds_say_when",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.effective_on)}"

    def get_absolute_url(self) -> str:
        if self.is_recorded:
            return reverse("rounds:record", args=[self.version_id])
        return reverse("rounds:detail", args=[self.pk])

    @property
    def adjustment(self) -> Adjustment:
        return thaw(Adjustment, self.result)

    @property
    def is_approved(self) -> bool:
        return self.status == self.Status.APPROVED

    @property
    def fingerprint(self) -> str:
        """It changes each time the round is calculated, for the guard against a stale page."""
        return fingerprint(self.calculated_at.astimezone(UTC).isoformat())
