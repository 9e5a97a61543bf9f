"""Offers with their variants, the counters of their numbers, and text blocks."""

from datetime import date, timedelta
from string import ascii_uppercase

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
VARIANT_NAME_LENGTH = 40
NOTE_LENGTH = 200


class Status(models.TextChoices):
    """The status says where an offer stands. `quotes.offers.status` lists how it may move."""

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


class LossReason(models.TextChoices):
    """These are the reasons by which the report counts declined offers."""

    PRICE = "price", "zu teuer"
    COMPETITOR = "competitor", "anderer Anbieter"
    OTHER_SOLUTION = "other_solution", "andere Lösung gewählt"
    POSTPONED = "postponed", "Vorhaben verschoben oder aufgegeben"
    TERMS = "terms", "Laufzeit, Termin oder Bedingungen"
    OTHER = "other", "anderer Grund"


class OfferQuerySet(models.QuerySet["Offer"]):
    """This query set picks offers by where they stand on a day."""

    def drafts(self) -> "OfferQuerySet":
        return self.filter(status=Status.DRAFT).order_by("-saved_at")

    def open(self, *, today: date) -> "OfferQuerySet":
        """Issued, unanswered and still valid; the first to expire comes first."""
        return self.filter(status=Status.ISSUED, valid_until__gte=today).order_by("valid_until")

    def expiring(self, *, today: date) -> "OfferQuerySet":
        return self.open(today=today).filter(valid_until__lte=today + SOON)

    def expired(self, *, today: date) -> "OfferQuerySet":
        return self.filter(status=Status.ISSUED, valid_until__lt=today)

    def to_follow_up(self, *, today: date) -> "OfferQuerySet":
        """Return the unanswered offers whose follow-up date has come, the oldest date first."""
        return self.filter(status=Status.ISSUED, follow_up_on__lte=today).order_by("follow_up_on")

    def for_lists(self) -> "OfferQuerySet":
        return self.select_related("customer", "tariff").defer("intro", "closing")


class Offer(models.Model):
    """An offer puts one or more variants before a customer. Once issued, they never change.

    For lists and reports it repeats the tariff, version and totals of the variant that counts:
    the one that was taken, with its options, or until then the first.
    """

    supplier = models.ForeignKey(
        "pricing.Supplier", models.PROTECT, related_name="offers", verbose_name="Anbieter"
    )
    number = models.CharField("Nummer", max_length=50, blank=True, db_index=True)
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
    omitted_attachments = models.JSONField(default=list, editable=False)  # keys of standing ones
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
    follow_up_on = models.DateField("Wiedervorlage", null=True)
    follow_up_note = models.CharField("Notiz zur Wiedervorlage", max_length=NOTE_LENGTH, blank=True)

    decided_on = models.DateField("entschieden am", null=True)
    variant_taken = models.PositiveSmallIntegerField(null=True, editable=False)  # its position
    options_taken = models.JSONField(default=list, editable=False)  # their keys
    loss_reason = models.CharField("Verlustgrund", max_length=20, choices=LossReason, blank=True)
    decline_reason = models.CharField("Grund der Ablehnung", max_length=300, blank=True)
    contract = models.OneToOneField(
        "customers.Contract",
        models.PROTECT,
        null=True,
        related_name="offer",
        verbose_name="Vertrag",
    )
    confirmation = models.OneToOneField(
        "quotes.Document",
        models.PROTECT,
        null=True,
        related_name="confirmed_offer",
        verbose_name="Auftragsbestätigung",
    )

    objects = OfferQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        ordering = ["-pk"]
        verbose_name = "Angebot"
        verbose_name_plural = "Angebote"
        indexes = [
            models.Index(fields=["status", "valid_until"], name="offers_by_expiry"),
            models.Index(
                fields=["follow_up_on"],
                condition=Q(follow_up_on__isnull=False),
                name="offers_to_follow_up",
            ),
        ]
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
            models.CheckConstraint(
                condition=Q(confirmation=None, variant_taken=None) | Q(status=Status.ACCEPTED),
                name="only_accepted_offer_has_an_order",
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


class OfferVariant(models.Model):
    """A variant is one tariff with one set of terms. Most offers have just one."""

    offer = models.ForeignKey(Offer, models.CASCADE, related_name="variants", db_index=False)
    position = models.PositiveSmallIntegerField(default=0)
    name = models.CharField("Name", max_length=VARIANT_NAME_LENGTH, blank=True)
    version = models.ForeignKey(
        "pricing.TariffVersion", models.PROTECT, related_name="+", verbose_name="Tarifversion"
    )
    terms = models.JSONField("Angaben")  # a frozen `Terms`
    statement = models.JSONField(null=True)  # a frozen `Statement`, unless answers are missing
    duration = models.JSONField(null=True)  # the frozen `Duration` that the letter states

    class Meta:
        ordering = ["offer_id", "position"]
        default_permissions = ()
        verbose_name = "Variante"
        verbose_name_plural = "Varianten"
        constraints = [
            models.UniqueConstraint(fields=["offer", "position"], name="one_variant_a_position")
        ]

    def __str__(self) -> str:
        return variant_title(self.position, self.name)


def variant_mark(position: int) -> str:
    """Return the letter by which staff and customer know the variant at a position."""
    return ascii_uppercase[position]


def variant_title(position: int, name: str = "") -> str:
    """Return a heading such as "Variante B: 60 kW"."""
    return f"Variante {variant_mark(position)}" + (f": {name}" if name else "")


class OfferNumberRange(models.Model):
    """A range holds the last count that a supplier gave. Its row is the lock for the next."""

    ENDLESS = 0  # the year of the range whose numbers name none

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
    """A text block is a paragraph that a clerk inserts into an offer with one click."""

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
