"""VAT rates over time."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from pricing.engine.numbers import format_amount, format_date
from pricing.fields import ExactDecimalField


class VatClass(models.Model):
    """A class stands for all that is taxed alike, such as heat from a network."""

    code = models.SlugField("Kürzel", unique=True, help_text="So heißt sie in Tarifdateien.")
    name = models.CharField("Name", max_length=80, unique=True)
    is_taxable = models.BooleanField(
        "unterliegt der Umsatzsteuer",
        default=True,
        help_text="Mahnkosten etwa unterliegen ihr nicht. Das ist etwas anderes als 0 %.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["pk"]
        verbose_name = "Steuerklasse"
        verbose_name_plural = "Steuerklassen"

    def __str__(self) -> str:
        return self.name


class VatRate(models.Model):
    """A rate holds for its class from a date until the next rate starts."""

    vat_class = models.ForeignKey(
        VatClass, models.CASCADE, related_name="rates", verbose_name="Steuerklasse"
    )
    starts_on = models.DateField("gültig ab")
    percent = ExactDecimalField(
        "Satz in %", validators=[MinValueValidator(0), MaxValueValidator(100)]
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["starts_on"]
        verbose_name = "Steuersatz"
        verbose_name_plural = "Steuersätze"
        constraints = [
            models.UniqueConstraint(fields=["vat_class", "starts_on"], name="one_vat_rate_a_day")
        ]

    def __str__(self) -> str:
        return f"{format_amount(self.percent, '%')} ab {format_date(self.starts_on)}"
