from django.conf import settings
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from customers.models import DueNotice
from pricing.engine.numbers import format_date
from quotes.models.documents import Delivery, Document


class NoticeRun(models.Model):
    """The notices of one occasion: a price round, or a day on which prices change without one."""

    version = models.ForeignKey(
        "pricing.TariffVersion",
        models.PROTECT,
        related_name="notice_runs",
        verbose_name="Tarifversion",
    )
    effective_on = models.DateField("Stichtag")
    price_round = models.OneToOneField(
        "pricing.PriceRound",
        models.PROTECT,
        null=True,
        related_name="notice_run",
        verbose_name="Preisanpassung",
    )
    dated = models.DateField("Briefdatum")
    started_at = models.DateTimeField("gestartet am", default=timezone.now)
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name="gestartet von",
    )
    worked_at = models.DateTimeField("zuletzt bearbeitet", default=timezone.now)
    finished_at = models.DateTimeField("abgeschlossen am", null=True)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ["view", "add"]
        verbose_name = "Versand"
        verbose_name_plural = "Versandläufe"
        constraints = [
            models.UniqueConstraint(
                fields=["version", "effective_on"],
                condition=Q(price_round=None),
                name="one_run_a_day_without_a_round",
            )
        ]

    def __str__(self) -> str:
        return f"{self.version.tariff} zum {format_date(self.effective_on)}"

    def get_absolute_url(self) -> str:
        return reverse("notices:run", args=[self.pk])


class NoticeQuerySet(models.QuerySet["Notice"]):
    """This query set knows which failures still matter."""

    def still_failed(self) -> "NoticeQuerySet":
        """Those that could not be issued, and whose letter has not been settled another way."""
        due = DueNotice.objects.filter(
            contract=OuterRef("contract"), effective_on=OuterRef("effective_on")
        )
        return self.filter(Exists(due), status=Notice.Status.FAILED)


class Notice(models.Model):
    """One contract's place in a run. `quotes.notices.runs` moves its status."""

    class Status(models.TextChoices):
        PENDING = "pending", "wartet"
        ISSUED = "issued", "erstellt"
        FAILED = "failed", "fehlgeschlagen"
        NEEDLESS = "needless", "nicht mehr nötig"

    # Its contract does not run on its day.
    IS_VOID = Q(contract__starts_on__gt=F("effective_on")) | Q(
        contract__ends_on__isnull=False, contract__ends_on__lt=F("effective_on")
    )

    run = models.ForeignKey(NoticeRun, models.PROTECT, related_name="notices", db_index=False)
    contract = models.ForeignKey("customers.Contract", models.PROTECT, related_name="notices")
    # The run's day, or the first one of a contract whose prices that day's round has changed.
    effective_on = models.DateField("Stichtag")
    # The earlier notice for the same day, which this one replaces once it is issued.
    corrects = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="correction", verbose_name="berichtigt"
    )
    status = models.CharField("Stand", max_length=10, choices=Status, default=Status.PENDING)
    claimed_at = models.DateTimeField(null=True)  # when a worker last took it up
    error = models.TextField("Grund", blank=True)
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="notice")
    delivery = models.OneToOneField(Delivery, models.PROTECT, null=True, related_name="notice")
    print_file = models.PositiveIntegerField("Druckdatei", null=True)  # its number within the run

    objects = NoticeQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        verbose_name = "Preismitteilung"
        verbose_name_plural = "Preismitteilungen"
        indexes = [
            models.Index(fields=["run", "status", "claimed_at", "id"], name="notices_to_work_on"),
            models.Index(fields=["run", "print_file"], name="notices_by_print_file"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["run", "contract"],
                condition=Q(status="pending"),
                name="one_waiting_notice_per_contract",
            ),
            models.CheckConstraint(
                condition=Q(status="issued") ^ Q(document=None),
                name="issued_notices_have_a_document",
            ),
        ]

    def __str__(self) -> str:
        return f"Preismitteilung zu Vertrag {self.contract}"
