"""The firms that sell under the tariffs."""

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from simple_history.models import HistoricalRecords


class Supplier(models.Model):
    """A supplier is the firm on the letterhead, with its settings for offers and rounds."""

    name = models.CharField("Name", max_length=120, unique=True)
    street = models.CharField("Straße und Hausnummer", max_length=120)
    postcode = models.CharField("PLZ", max_length=10)
    city = models.CharField("Ort", max_length=80)
    phone = models.CharField("Telefon", max_length=40, blank=True)
    email = models.EmailField("E-Mail", blank=True)
    website = models.CharField("Internetseite", max_length=120, blank=True)
    logo = models.ImageField("Logo", upload_to="logos/", blank=True)

    bank = models.CharField("Bank", max_length=80, blank=True)
    iban = models.CharField("IBAN", max_length=42, blank=True)
    bic = models.CharField("BIC", max_length=11, blank=True)
    register = models.CharField("Registergericht und -nummer", max_length=120, blank=True)
    management = models.CharField("Geschäftsführung", max_length=160, blank=True)
    vat_id = models.CharField("USt-IdNr.", max_length=20, blank=True)

    offer_prefix = models.CharField(
        "Kürzel der Angebotsnummern",
        max_length=8,
        default="A",
        validators=[RegexValidator(r"^[A-Za-z0-9]+\Z", "Bitte nur Buchstaben und Ziffern.")],
        help_text="Aus „A“ wird A-2025-0001. Die Zählung beginnt jedes Jahr neu.",
    )
    offer_valid_days = models.PositiveSmallIntegerField(
        "Angebote gelten (Tage)",
        default=30,
        validators=[MinValueValidator(1), MaxValueValidator(730)],
    )
    offer_intro = models.TextField(
        "Einleitung",
        max_length=2000,
        default="vielen Dank für Ihre Anfrage. Gern machen wir Ihnen folgendes Angebot.",
        blank=True,
        help_text="Folgt auf die Anrede.",
    )
    offer_closing = models.TextField(
        "Schlusstext",
        max_length=2000,
        blank=True,
        help_text="Etwa Zahlungsbedingungen oder ein Hinweis auf Ihre AGB.",
    )
    notice_closing = models.TextField(
        "Schlusstext der Mitteilungen",
        max_length=400,
        blank=True,
        help_text="Etwa, wen Kunden bei Fragen anrufen können.",
    )
    needs_second_approver = models.BooleanField(
        "Vier-Augen-Prinzip",
        default=True,
        help_text="Wer eine Preisanpassung berechnet hat, darf sie nicht selbst freigeben.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = "Anbieter"
        verbose_name_plural = "Anbieter"

    def __str__(self) -> str:
        return self.name
