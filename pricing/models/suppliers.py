"""The firms that sell under the tariffs."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from simple_history.models import HistoricalRecords

USUAL_NUMBER_PATTERN = "{Kürzel}-{JJJJ}-{NNNN}"
NUMBER_PLACEHOLDER = re.compile(r"\{(Kürzel|JJJJ|JJ|MM|N{1,9})\}")


def validate_number_pattern(pattern: str) -> None:
    """Refuse a pattern that does not count, or whose numbers would not suit a file name."""
    literal = NUMBER_PLACEHOLDER.sub("", pattern)
    if unknown := re.search(r"\{[^{}]*\}", literal):
        raise ValidationError(f"Den Platzhalter {unknown[0]} gibt es nicht.")
    if unfit := re.search(r"[^A-Za-z0-9_./-]", literal):
        raise ValidationError(
            f"„{unfit[0]}“ geht hier nicht. Erlaubt sind A bis Z, Ziffern und die Zeichen - _ . /"
        )
    counters = [name for name in NUMBER_PLACEHOLDER.findall(pattern) if name.startswith("N")]
    if len(counters) != 1:
        raise ValidationError("Das Muster braucht genau eine laufende Nummer, etwa {NNNN}.")


def spell_number(pattern: str, *, prefix: str, count: int, on: date) -> str:
    """Fill in a pattern's placeholders."""
    values = {"Kürzel": prefix, "JJJJ": f"{on:%Y}", "JJ": f"{on:%y}", "MM": f"{on:%m}"}

    def filled(placeholder: re.Match[str]) -> str:
        name = placeholder[1]
        return values[name] if name in values else str(count).zfill(len(name))

    return NUMBER_PLACEHOLDER.sub(filled, pattern)


class Supplier(models.Model):
    """A supplier is the firm on the letterhead, with its settings for offers and rounds."""

    class Business(models.TextChoices):
        HEAT = "heat", "Wärme"
        SERVICE = "service", "Dienstleistungen, etwa Wartung und Reinigung"
        BOTH = "both", "beides"

    name = models.CharField("Name", max_length=120, unique=True)
    street = models.CharField("Straße und Hausnummer", max_length=120)
    postcode = models.CharField("PLZ", max_length=10)
    city = models.CharField("Ort", max_length=80)
    phone = models.CharField("Telefon", max_length=40, blank=True)
    email = models.EmailField("E-Mail", blank=True)
    website = models.CharField("Internetseite", max_length=120, blank=True)
    logo = models.ImageField("Logo", upload_to="logos/", blank=True)
    letter_paper = models.FileField("Briefpapier", upload_to="paper/", blank=True)
    paper_has_letterhead = models.BooleanField(
        "Das Briefpapier zeigt Logo und Fußzeile", default=True
    )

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
        help_text="Aus „A“ wird A-2025-0001.",
    )
    offer_number_pattern = models.CharField(
        "Muster der Angebotsnummern",
        max_length=36,
        blank=True,
        validators=[validate_number_pattern],
        help_text=f"Leer: {USUAL_NUMBER_PATTERN}. {{JJ}} ist das kurze Jahr, {{MM}} der Monat, "
        "jedes N eine Stelle der laufenden Nummer. Steht ein Jahr im Muster, beginnt die "
        "Zählung jedes Jahr neu.",
    )
    offer_first_number = models.PositiveIntegerField(
        "Startwert",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(99_999_999)],
        help_text="Leer: 1. Ist die Zählung schon weiter, läuft sie einfach fort.",
    )
    offer_first_number_year = models.PositiveSmallIntegerField(
        "Startwert nur im Jahr",
        null=True,
        blank=True,
        validators=[MinValueValidator(2000), MaxValueValidator(2999)],
        help_text="Für den Umstieg mitten im Jahr. Leer: Der Startwert gilt in jedem Jahr.",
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
    business = models.CharField(
        "Verkauft wird",
        max_length=10,
        choices=Business,
        default=Business.BOTH,
        help_text="Was Sie nicht brauchen, bleibt ausgeblendet.",
    )
    # While the first supplier moves in, the start page shows its first steps.
    is_moving_in = models.BooleanField(default=False, editable=False)

    history = HistoricalRecords(excluded_fields=["is_moving_in"])

    class Meta:
        ordering = ["name"]
        verbose_name = "Anbieter"
        verbose_name_plural = "Anbieter"

    def __str__(self) -> str:
        return self.name
