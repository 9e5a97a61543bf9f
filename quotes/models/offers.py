from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from djmoney.models.fields import MoneyField
from simple_history.models import HistoricalRecords

from pricing.common.staleness import fingerprint

SOON = timedelta(days=7)
TEXT_LENGTH = 10_000


class Status(models.TextChoices):
    DRAFT = "draft", "Entwurf"
    ISSUED = "issued", "ausgestellt"
    ACCEPTED = "accepted", "angenommen"
    DECLINED = "declined", "abgelehnt"
    EXPIRED = "expired", "abgelaufen"  # never stored: an issued offer after its last day
    SUPERSEDED = "superseded", "ersetzt"

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        tones = {"issued": "info", "accepted": "success", "declined": "danger"}
        return (tones | {"expired": "warning"}).get(self, "")


class OfferQuerySet(models.QuerySet["Offer"]):
    def drafts(self) -> "OfferQuerySet":
        return self.filter(status=Status.DRAFT).order_by("-saved_at")

    def open(self, *, today: date) -> "OfferQuerySet":
        """Issued, unanswered and still valid; the first to expire comes first."""
        return self.filter(status=Status.ISSUED, valid_until__gte=today).order_by("valid_until")

    def expiring(self, *, today: date) -> "OfferQuerySet":
        return self.open(today=today).filter(valid_until__lte=today + SOON)

    def expired(self, *, today: date) -> "OfferQuerySet":
        return self.filter(status=Status.ISSUED, valid_until__lt=today)

    def for_lists(self) -> "OfferQuerySet":
        large = ("terms", "statement", "intro", "closing")
        return self.select_related("customer", "tariff").defer(*large)


class Offer(models.Model):
    """A draft is priced anew whenever it is opened. Once issued, only its status moves."""

    supplier = models.ForeignKey(
        "pricing.Supplier", models.PROTECT, related_name="offers", verbose_name="Anbieter"
    )
    number = models.CharField("Nummer", max_length=30, blank=True, db_index=True)
    revision = models.PositiveSmallIntegerField("Fassung", default=1)
    predecessor = models.OneToOneField(
        "self", models.PROTECT, null=True, related_name="successor", verbose_name="ersetzt"
    )
    status = models.CharField("Status", max_length=10, choices=Status, default=Status.DRAFT)

    customer = models.ForeignKey(
        "customers.Customer", models.PROTECT, related_name="offers", verbose_name="Kunde"
    )
    site = models.ForeignKey(
        "customers.Site",
        models.PROTECT,
        null=True,
        related_name="offers",
        verbose_name="Lieferstelle",
    )
    tariff = models.ForeignKey(
        "pricing.Tariff", models.PROTECT, related_name="offers", verbose_name="Tarif"
    )
    version = models.ForeignKey(
        "pricing.TariffVersion", models.PROTECT, related_name="offers", verbose_name="Tarifversion"
    )
    priced_on = models.DateField("Preisdatum")
    valid_until = models.DateField("gültig bis", null=True)
    subject = models.CharField("Betreff", max_length=160, blank=True)
    intro = models.TextField("Einleitung", blank=True)
    closing = models.TextField("Schlusstext", blank=True)
    terms = models.JSONField("Angaben")  # a frozen `Terms`
    statement = models.JSONField(null=True)  # a frozen `Statement`, unless answers are missing
    once_gross = MoneyField(
        "einmalig", max_digits=14, decimal_places=2, default_currency="EUR", null=True
    )
    yearly_gross = MoneyField(
        "jährlich", max_digits=14, decimal_places=2, default_currency="EUR", null=True
    )

    clerk = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="offers",
        verbose_name="Bearbeitung",
    )
    saved_at = models.DateTimeField(default=timezone.now, editable=False)
    save_count = models.PositiveIntegerField(default=0, editable=False)  # finds lost updates

    issued_on = models.DateField("ausgestellt am", null=True)
    document = models.OneToOneField(
        "quotes.Document", models.PROTECT, null=True, related_name="offer", verbose_name="Dokument"
    )
    decided_on = models.DateField("entschieden am", null=True)
    options_taken = models.JSONField(default=list, editable=False)  # their keys
    decline_reason = models.CharField("Grund der Ablehnung", max_length=300, blank=True)
    contract = models.OneToOneField(
        "customers.Contract",
        models.PROTECT,
        null=True,
        related_name="offer",
        verbose_name="Vertrag",
    )

    objects = OfferQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["terms", "statement"])

    class Meta:
        ordering = ["-pk"]
        verbose_name = "Angebot"
        verbose_name_plural = "Angebote"
        indexes = [models.Index(fields=["status", "valid_until"], name="offers_by_expiry")]
        constraints = [
            models.UniqueConstraint(
                fields=["supplier", "number", "revision"],
                condition=~Q(number=""),
                name="offer_number_is_given_once",
            ),
            models.CheckConstraint(
                condition=Q(status=Status.DRAFT, document=None)
                | ~Q(status=Status.DRAFT)
                & ~Q(number="")
                & Q(document__isnull=False, issued_on__isnull=False, valid_until__isnull=False),
                name="issued_offer_is_complete",
            ),
            models.CheckConstraint(
                condition=Q(contract=None) | Q(status=Status.ACCEPTED),
                name="only_accepted_offer_has_a_contract",
            ),
        ]

    def __str__(self) -> str:
        return self.full_number or "Entwurf"

    def get_absolute_url(self) -> str:
        return reverse("offers:detail", args=[self.pk])

    @property
    def full_number(self) -> str:
        return f"{self.number}-{self.revision}" if self.revision > 1 else self.number

    @property
    def fingerprint(self) -> str:
        """It changes each time the draft is saved, for the guard against a stale page."""
        return fingerprint(self.save_count)

    @property
    def is_draft(self) -> bool:
        return self.status == Status.DRAFT

    def status_on(self, day: date) -> Status:
        has_run_out = self.valid_until is not None and self.valid_until < day
        is_expired = has_run_out and self.status == Status.ISSUED
        return Status.EXPIRED if is_expired else Status(self.status)


class OfferNumberRange(models.Model):
    """The last number a supplier gave in a year. Its row is the lock for giving the next."""

    supplier = models.ForeignKey("pricing.Supplier", models.CASCADE, related_name="+")
    year = models.PositiveSmallIntegerField()
    last = models.PositiveIntegerField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["supplier", "year"], name="one_offer_range_a_year")
        ]

    def __str__(self) -> str:
        return f"{self.year}-{self.last:04}"


class TextBlock(models.Model):
    class Place(models.TextChoices):
        INTRO = "intro", "Einleitung"
        CLOSING = "closing", "Schlusstext"

    supplier = models.ForeignKey(
        "pricing.Supplier", models.CASCADE, related_name="text_blocks", verbose_name="Anbieter"
    )
    title = models.CharField("Name", max_length=60)
    place = models.CharField("Stelle", max_length=10, choices=Place, default=Place.CLOSING)
    text = models.TextField(
        "Text",
        max_length=TEXT_LENGTH,
        help_text="Wird wörtlich gedruckt. Anrede und Gruß setzt das Angebot selbst.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["supplier_id", "title"]
        verbose_name = "Textbaustein"
        verbose_name_plural = "Textbausteine"

    def __str__(self) -> str:
        return self.title
