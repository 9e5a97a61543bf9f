"""What staff enter for a tariff's public page."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from simple_history.models import HistoricalRecords

from pricing.fields import ExactDecimalField


class PublicFacts(models.Model):
    """These are the facts that a public page states beside the prices."""

    tariff = models.OneToOneField("pricing.Tariff", models.CASCADE, related_name="+")
    supply_terms = models.TextField("Versorgungsbedingungen", max_length=100_000, blank=True)
    supply_terms_link = models.URLField(
        "Link zu den Versorgungsbedingungen",
        max_length=300,
        blank=True,
        help_text="Wenn sie schon auf Ihrer Website stehen, genügt der Link.",
    )
    losses_mwh = ExactDecimalField("Netzverluste", null=True, blank=True)
    losses_year = models.PositiveSmallIntegerField(
        "im Jahr",
        null=True,
        blank=True,
        validators=[MinValueValidator(1990), MaxValueValidator(2199)],
    )
    network_facts = models.TextField(
        "Weitere Angaben zum Netz",
        max_length=5000,
        blank=True,
        help_text="Eine je Zeile, etwa „Primärenergiefaktor: 0,25“.",
    )
    embedding_origins = models.TextField(
        "Websites, die die Seite einbetten dürfen",
        max_length=1000,
        blank=True,
        help_text="Eine je Zeile, etwa https://www.stadtwerke.example",
    )
    address = models.URLField(
        "Adresse für die Mitteilungen",
        max_length=120,
        blank=True,
        help_text="Nur wenn Ihre Kunden die Seite woanders finden, etwa eingebettet.",
    )

    history = HistoricalRecords()

    class Meta:
        default_permissions = ()
        verbose_name = verbose_name_plural = "Angaben der Preisseite"

    def __str__(self) -> str:
        return f"Preisseite {self.tariff}"

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The lines of `network_facts`, each as a name and what it is."""
        parts = (line.partition(":") for line in self.network_facts.splitlines() if line.strip())
        return [(name.strip(), text.strip()) for name, _, text in parts]

    @property
    def gaps(self) -> list[str]:
        """What § 1a AVBFernwärmeV asks for and is still missing."""
        terms = [] if self.supply_terms or self.supply_terms_link else ["Versorgungsbedingungen"]
        return terms + (["Netzverluste"] if self.losses_mwh is None else [])
