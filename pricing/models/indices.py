"""Index series and their values."""

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from pricing.engine.periods import Frequency, Period
from pricing.fields import ExactDecimalField

FREQUENCIES = {
    Frequency.MONTHLY.value: "monatlich",
    Frequency.QUARTERLY.value: "vierteljährlich",
    Frequency.YEARLY.value: "jährlich",
    Frequency.DATED.value: "gültig ab einem Datum",
    Frequency.DAILY.value: "täglich",
}


class IndexSeries(models.Model):
    """A series is one figure that is published again and again, such as a wage index."""

    code = models.SlugField("Kürzel", unique=True, help_text="So heißt sie in Tarifdateien.")
    name = models.CharField("Name", max_length=200)
    frequency = models.CharField("Turnus", max_length=10, choices=FREQUENCIES)
    unit = models.CharField(
        "Einheit", max_length=20, blank=True, help_text="Etwa €/h. Bei einem Index leer."
    )
    source = models.CharField("Quelle", max_length=300, blank=True)
    link = models.URLField("Link zur Quelle", max_length=300, blank=True)
    genesis_table = models.CharField(
        "GENESIS-Tabelle",
        max_length=15,
        blank=True,
        validators=[RegexValidator(r"^\d{5}-\d{4}\Z", "Bitte wie 61111-0006 schreiben.")],
        help_text="Etwa 61111-0006. Ohne Tabelle wird die Reihe nicht abgerufen.",
    )
    genesis_variable = models.CharField(
        "Merkmal",
        max_length=100,
        blank=True,
        help_text="Etwa CC13B1; mehrere mit Komma. Ohne Merkmal kommt nur die gröbste Gliederung.",
    )
    genesis_code = models.CharField(
        "Code der Reihe",
        max_length=200,
        blank=True,
        help_text="Etwa CC13-77; einer je Merkmal. Ein weiterer wählt die Wertart, etwa VST066.",
    )

    history = HistoricalRecords()

    class Meta:
        ordering = ["name"]
        verbose_name = "Indexreihe"
        verbose_name_plural = "Indexreihen"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("indices:series", args=[self.pk])

    @property
    def genesis_variables(self) -> list[str]:
        return self.genesis_variable.replace(",", " ").split()

    @property
    def genesis_codes(self) -> list[str]:
        """One for each variable, and then perhaps one for what is measured."""
        return self.genesis_code.replace(",", " ").split()


class IndexEdition(models.Model):
    """An edition is a series on one base year. Values of two editions never meet in one ratio."""

    series = models.ForeignKey(
        IndexSeries, models.CASCADE, related_name="editions", verbose_name="Indexreihe"
    )
    base_year = models.PositiveSmallIntegerField(
        "Basisjahr", null=True, blank=True, help_text="Leer bei Preisen, Löhnen und Umlagen."
    )

    class Meta:
        ordering = ["series_id", "base_year"]
        verbose_name = "Ausgabe"
        verbose_name_plural = "Ausgaben"
        constraints = [
            models.UniqueConstraint(fields=["series", "base_year"], name="one_edition_a_base_year"),
            models.UniqueConstraint(
                fields=["series"],
                condition=models.Q(base_year=None),
                name="one_edition_without_base_year",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.series} ({self.base_year}=100)" if self.base_year else str(self.series)


class IndexValue(models.Model):
    """A value is what an edition states for one period."""

    edition = models.ForeignKey(
        IndexEdition, models.PROTECT, related_name="values", verbose_name="Ausgabe"
    )
    period = models.CharField("Zeitraum", max_length=10)  # a `Period.key`, which sorts by time
    value = ExactDecimalField("Wert")
    is_provisional = models.BooleanField("vorläufig", default=False)

    history = HistoricalRecords(history_change_reason_field=models.TextField(null=True))
    history_figure = "value"

    class Meta:
        ordering = ["edition_id", "period"]
        verbose_name = "Indexwert"
        verbose_name_plural = "Indexwerte"
        constraints = [
            models.UniqueConstraint(fields=["edition", "period"], name="one_value_a_period")
        ]

    def __str__(self) -> str:
        return f"{self.edition}, {Period.from_key(self.period)}"


class IndexMatch(models.Model):
    """A match remembers which of our series a file's series was imported into."""

    key = models.CharField(max_length=64, unique=True)  # a `FoundSeries.key`
    series = models.ForeignKey(IndexSeries, models.CASCADE, related_name="matches")
    # The first release left the table's title out of the key.
    ignores_title = models.BooleanField(default=False)

    class Meta:
        verbose_name = "Zuordnung"
        verbose_name_plural = "Zuordnungen"
        default_permissions = ()

    def __str__(self) -> str:
        return f"Zuordnung zu {self.series}"
