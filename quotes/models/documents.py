from datetime import datetime
from typing import Any, NoReturn

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class DocumentIsFinal(TypeError):
    """An issued document is never changed or deleted."""


class DocumentQuerySet(models.QuerySet["Document"]):
    """This query set refuses to change or delete documents in bulk."""

    def update(self, **values: Any) -> NoReturn:
        raise DocumentIsFinal

    def delete(self) -> NoReturn:
        raise DocumentIsFinal

    def hand_over(self, customer_id: int) -> int:
        """File them under another customer, as merging duplicates does."""
        return super().update(customer=customer_id)

    def blank(self, *, now: datetime) -> int:
        """Drop all that could name a person. Number, kind, date and hash stay."""
        title = models.Case(
            models.When(kind=Document.Kind.OFFER, then="title"),  # it holds the number alone
            default=models.Value("Gelöschtes Dokument"),
        )
        return super().update(erased_at=now, customer=None, data={}, title=title)


class Document(models.Model):
    """A document is an issued PDF. `quotes.documents.store` writes and reads it."""

    class Kind(models.TextChoices):
        OFFER = "offer", "Angebot"
        NOTICE = "notice", "Preismitteilung"
        SHEET = "sheet", "Preisblatt"
        DETERMINATION = "determination", "Preisermittlung"
        CONFIRMATION = "confirmation", "Auftragsbestätigung"
        CANCELLATION = "cancellation", "Kündigungsbestätigung"
        ENCLOSURE = "enclosure", "Anlage"

    TITLE_LENGTH = 200

    kind = models.CharField("Art", max_length=20, choices=Kind)
    title = models.CharField("Titel", max_length=TITLE_LENGTH)
    supplier = models.ForeignKey(
        "pricing.Supplier", models.PROTECT, related_name="documents", verbose_name="Anbieter"
    )
    customer = models.ForeignKey(
        "customers.Customer",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="documents",
        verbose_name="Kunde",
    )
    issued_at = models.DateTimeField("ausgestellt am", default=timezone.now)
    issued_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="ausgestellt von",
    )
    path = models.CharField("Datei", max_length=100, unique=True)  # in the default storage
    size = models.PositiveIntegerField("Größe in Bytes")
    sha256 = models.CharField("Prüfsumme (SHA-256)", max_length=64)
    data = models.JSONField("gedruckte Daten")
    enclosed_in = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="enclosures",
        verbose_name="Anlage zu",
    )
    erased_at = models.DateTimeField("gelöscht am", null=True, blank=True)

    objects = DocumentQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        default_permissions = ["view", "add"]
        verbose_name = "Dokument"
        verbose_name_plural = "Dokumente"
        indexes = [models.Index(fields=["kind", "-id"], name="documents_by_kind")]
        constraints = [
            models.CheckConstraint(condition=models.Q(size__gt=0), name="document_is_not_empty")
        ]

    def __str__(self) -> str:
        return self.title

    def save(self, *args: Any, **options: Any) -> None:
        if not self._state.adding:
            raise DocumentIsFinal
        super().save(*args, **options)

    def get_absolute_url(self) -> str:
        return reverse("documents:open", args=[self.pk])

    def delete(self, *args: Any, **options: Any) -> NoReturn:
        raise DocumentIsFinal


class Delivery(models.Model):
    """A delivery is one e-mail with a document. `quotes.documents.mail` moves its status."""

    class Status(models.TextChoices):
        PENDING = "pending", "wartet"
        SENDING = "sending", "wird gesendet"
        SENT = "sent", "gesendet"
        FAILED = "failed", "fehlgeschlagen"
        UNKNOWN = "unknown", "ungewiss"

    SUBJECT_LENGTH = 200

    document = models.ForeignKey(
        Document, models.PROTECT, related_name="deliveries", verbose_name="Dokument"
    )
    recipient = models.EmailField("Empfänger")
    cc = models.JSONField("Kopie", default=list, blank=True)
    bcc = models.JSONField("Blindkopie", default=list, blank=True)
    subject = models.CharField("Betreff", max_length=SUBJECT_LENGTH)
    body = models.TextField("Text")
    status = models.CharField(
        "E-Mail-Status", max_length=10, choices=Status, default=Status.PENDING, db_index=True
    )
    error = models.TextField("Grund", blank=True)
    attempts = models.PositiveIntegerField("Versuche", default=0)
    attempted_at = models.DateTimeField("zuletzt versucht", null=True, db_index=True)
    not_before = models.DateTimeField("nächster Versuch", null=True)
    changed_at = models.DateTimeField("Stand", default=timezone.now)

    class Meta:
        ordering = ["-pk"]
        default_permissions = ["view", "add"]
        verbose_name = "E-Mail"
        verbose_name_plural = "E-Mails"

    def __str__(self) -> str:
        return f"E-Mail an {self.recipient}"

    @property
    def tone(self) -> str:
        """The colour of its badge."""
        return {"sent": "success", "failed": "danger", "unknown": "warning"}.get(self.status, "")
