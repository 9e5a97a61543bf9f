"""The PDFs that go out with offers. Issuing an offer freezes a copy of each as its enclosure."""

from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from simple_history.models import HistoricalRecords

TITLE_LENGTH = 100


class StandingAttachment(models.Model):
    """A standing attachment goes out with every offer of a supplier, or of one of its tariffs."""

    title = models.CharField(
        "Name",
        max_length=TITLE_LENGTH,
        help_text="So heißt die Anlage im Brief und in der E-Mail, etwa „Widerrufsbelehrung“.",
    )
    supplier = models.ForeignKey(
        "pricing.Supplier", models.CASCADE, related_name="+", verbose_name="Anbieter"
    )
    tariff = models.ForeignKey(
        "pricing.Tariff",
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="Nur für den Tarif",
        help_text="Leer: für alle Tarife des Anbieters.",
    )
    file = models.FileField("PDF", upload_to="attachments/", blank=True)
    is_price_sheet = models.BooleanField(
        "Statt einer Datei das Preisblatt beilegen",
        default=False,
        help_text="Es wird für jedes Angebot mit dessen Tarif und Preisdatum gedruckt.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Anlage"
        verbose_name_plural = "Anlagen"
        constraints = [
            models.CheckConstraint(
                condition=Q(is_price_sheet=True, file="") | Q(is_price_sheet=False) & ~Q(file=""),
                name="attachment_is_a_file_or_the_price_sheet",
                violation_error_message="Bitte entweder ein PDF hochladen oder das Preisblatt "
                "wählen.",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("admin:quotes_standingattachment_change", args=[self.pk])

    def clean(self) -> None:
        if self.tariff and self.supplier_id and self.tariff.supplier_id != self.supplier_id:
            raise ValidationError({"tariff": f"Dieser Tarif gehört zu {self.tariff.supplier}."})


class OfferUpload(models.Model):
    """An upload is a PDF for one offer. Until the draft is saved, only its page knows its key."""

    key = models.UUIDField(default=uuid4, unique=True, editable=False)
    offer = models.ForeignKey("quotes.Offer", models.CASCADE, null=True, related_name="uploads")
    title = models.CharField("Name", max_length=TITLE_LENGTH)
    file = models.FileField("PDF", upload_to="attachments/")
    uploaded_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("offers:upload", args=[self.key])
