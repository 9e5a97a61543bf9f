"""What each customer has been told, and what the last comparison with their prices found."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from customers.models.contracts import Contract
from pricing.engine.contracts.told import ToldBy
from pricing.engine.numbers import format_amount, format_date
from pricing.fields import ExactDecimalField
from pricing.models import Tariff, TariffVersion

WAYS_OF_TELLING = {
    ToldBy.ENTRY.value: "mit dem Vertrag",
    ToldBy.NOTICE.value: "per Mitteilung",
    ToldBy.OUTSIDE.value: "auf anderem Weg",
}


class ToldEntry(models.Model):
    """An entry holds the prices that a customer was told for a day. Entries are only added."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="told_entries")
    starts_on = models.DateField("gültig ab")
    by = models.CharField("mitgeteilt", max_length=10, choices=WAYS_OF_TELLING)
    version = models.ForeignKey(TariffVersion, models.PROTECT, related_name="+", db_index=False)
    prices = models.JSONField("Preise")  # the engine's `KnownPrices`
    inputs = models.JSONField("Angaben")
    printed_gross = ExactDecimalField("genannte Jahreskosten", null=True)
    is_provisional = models.BooleanField("vorläufig", default=False)
    is_documented = models.BooleanField("steht in einem Dokument", default=False)
    made_at = models.DateTimeField("eingetragen am", default=timezone.now)
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = "mitgeteilter Preisstand"
        verbose_name_plural = "mitgeteilte Preisstände"
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(by="notice") ^ Q(printed_gross=None), name="notices_name_a_cost"
            )
        ]

    def __str__(self) -> str:
        return f"Preise ab {format_date(self.starts_on)}, {self.get_by_display()}"


class ChosenInstalment(models.Model):
    """Staff have set this figure for a letter that is due. It goes once its day has been told."""

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="chosen_instalments", db_index=False
    )
    starts_on = models.DateField("gültig ab")
    amount = ExactDecimalField("Abschlag")

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "starts_on"], name="one_chosen_instalment_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"{format_amount(self.amount)} ab {format_date(self.starts_on)}"


class DueNotice(models.Model):
    """A due notice is a letter that the last comparison found due, so that lists need not compare.

    It can always be worked out again, and no letter is written from it.
    """

    # Without a constraint, so that storing a result never waits for a contract that is locked.
    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="due_notices", db_index=False, db_constraint=False
    )
    effective_on = models.DateField("Stichtag")
    # The occasion: the letter's own day and version, or for a first day those of its round.
    version = models.ForeignKey(TariffVersion, models.CASCADE, related_name="+", db_index=False)
    occasion_on = models.DateField()
    is_correction = models.BooleanField()
    causes = models.CharField(max_length=100)  # the engine's, with spaces between them

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(
                fields=["version", "occasion_on", "is_correction", "causes"],
                name="due_notices_by_occasion",
            )
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["contract", "effective_on"], name="one_due_notice_a_day"
            )
        ]

    def __str__(self) -> str:
        return f"Mitteilung zum {format_date(self.effective_on)}"


class PendingComparison(models.Model):
    """This marks a contract whose `DueNotice`s may be out of date, or that is gone."""

    contract_key = models.BigIntegerField(primary_key=True)
    asked_at = models.DateTimeField()
    claimed_at = models.DateTimeField(null=True, db_index=True)  # when a worker last took it up

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.contract_key)


class ComparedTariff(models.Model):
    """This holds the state of a tariff's prices for which its contracts were last queued."""

    tariff = models.OneToOneField(Tariff, models.CASCADE, primary_key=True, related_name="+")
    stamp = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.stamp
