"""Tariffs and their versions."""

from decimal import Decimal

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from simple_history.models import HistoricalRecords

from pricing.engine.contracts.duration import NOTICE_DATES, Duration
from pricing.engine.instalment_rule import CENT, InstalmentRule, InstalmentSource
from pricing.engine.numbers import format_date
from pricing.engine.tariff import TariffKind
from pricing.engine.vat import Basis, GrossRounding
from pricing.fields import ExactDecimalField
from pricing.models.suppliers import Supplier

BASES = {basis.value: basis.label for basis in Basis}
NOTICE_PERIODS = ("notice_months", "notice_weeks", "notice_days")
DURATION_FIELDS = ("term_months", "renewal_months", *NOTICE_PERIODS, "notice_to")
COUNTS = [MinValueValidator(1), MaxValueValidator(600)]
INSTALMENT_FIELDS = ("instalments_per_year", "instalment_step", "instalment_from")
INSTALMENT_NOUNS = {TariffKind.HEAT: "Abschlag", TariffKind.SERVICE: "Teilbetrag"}


def validate_instalment_step(step: Decimal) -> None:
    if not CENT <= step <= 100 or step % CENT:
        raise ValidationError("Bitte einen Betrag in ganzen Cent von 0,01 bis 100 €.")


class WithDuration(models.Model):
    """A tariff states a term, a renewal and a notice period, and each contract keeps its own."""

    term_months = models.PositiveSmallIntegerField(
        "Erstlaufzeit in Monaten",
        null=True,
        blank=True,
        validators=COUNTS,
        help_text="Bei Fernwärme höchstens 120 (§ 32 AVBFernwärmeV).",
    )
    renewal_months = models.PositiveSmallIntegerField(
        "Verlängerung in Monaten",
        null=True,
        blank=True,
        validators=COUNTS,
        help_text="Leer: Nach der Erstlaufzeit läuft der Vertrag auf unbestimmte Zeit.",
    )
    notice_months = models.PositiveSmallIntegerField(
        "Kündigungsfrist in Monaten", null=True, blank=True, validators=COUNTS
    )
    notice_weeks = models.PositiveSmallIntegerField(
        "Kündigungsfrist in Wochen", null=True, blank=True, validators=COUNTS
    )
    notice_days = models.PositiveSmallIntegerField(
        "Kündigungsfrist in Tagen", null=True, blank=True, validators=COUNTS
    )
    notice_to = models.CharField(
        "Kündbar zum",
        max_length=12,
        blank=True,
        choices={"": "Ende der Laufzeit oder der Frist"}
        | {key: name for key, (name, _) in NOTICE_DATES.items()},
    )

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=models.Q(renewal_months=None) | models.Q(term_months__isnull=False),
                name="%(class)s_renews_only_after_a_term",
                violation_error_message="Eine Verlängerung setzt eine Erstlaufzeit voraus.",
            ),
            models.CheckConstraint(
                condition=models.Q(notice_months=None, notice_weeks=None)
                | models.Q(notice_months=None, notice_days=None)
                | models.Q(notice_weeks=None, notice_days=None),
                name="%(class)s_has_one_notice_period",
                violation_error_message="Bitte die Kündigungsfrist nur einmal angeben: in Monaten, "
                "Wochen oder Tagen.",
            ),
        ]

    @property
    def duration(self) -> Duration:
        return Duration(**{name: getattr(self, name) for name in DURATION_FIELDS})

    @duration.setter
    def duration(self, duration: Duration) -> None:
        for name in DURATION_FIELDS:
            setattr(self, name, getattr(duration, name))


class Tariff(WithDuration):
    """A tariff is what a supplier sells under one name. Its prices lie in its versions."""

    supplier = models.ForeignKey(
        Supplier, models.PROTECT, related_name="tariffs", verbose_name="Anbieter"
    )
    code = models.SlugField("Kürzel", unique=True, help_text="Für Dateinamen und Befehle.")
    name = models.CharField("Name", max_length=120)
    kind = models.CharField(
        "Art",
        max_length=10,
        choices={TariffKind.HEAT.value: "Wärme", TariffKind.SERVICE.value: "Dienstleistung"},
        default=TariffKind.HEAT.value,
    )
    is_public = models.BooleanField(
        "öffentliche Preisseite",
        default=False,
        help_text="Zeigt freigegebene Preise, Klauseln und Quellen ohne Anmeldung.",
    )
    instalments_per_year = models.PositiveSmallIntegerField(
        "Abschläge im Jahr",
        default=12,
        validators=[MaxValueValidator(12)],
        help_text="0: Es gibt keine Abschläge, und kein Brief nennt einen.",
    )
    instalment_step = ExactDecimalField(
        "Aufrunden auf volle … Euro",
        default=CENT,
        validators=[validate_instalment_step],
        help_text="Etwa 1 oder 5. Bei 0,01 wird kaufmännisch auf den Cent gerundet.",
    )
    instalment_from = models.CharField(
        "Neuer Abschlag",
        max_length=10,
        choices={
            InstalmentSource.CHANGE.value: "der bisherige, im Verhältnis der Preisänderung",
            InstalmentSource.COST.value: "die Jahreskosten, geteilt durch die Zahl der Abschläge",
        },
        default=InstalmentSource.CHANGE.value,
    )

    history = HistoricalRecords()

    class Meta(WithDuration.Meta):
        ordering = ["name"]
        verbose_name = "Tarif"
        verbose_name_plural = "Tarife"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("tariffs:detail", args=[self.pk])

    @property
    def instalment_rule(self) -> InstalmentRule:
        return InstalmentRule(
            per_year=self.instalments_per_year,
            step=self.instalment_step,
            source=InstalmentSource(self.instalment_from),
            noun=INSTALMENT_NOUNS[TariffKind(self.kind)],
        )


class TariffVersionQuerySet(models.QuerySet["TariffVersion"]):
    """This query set tells published versions from drafts."""

    def published(self) -> "TariffVersionQuerySet":
        return self.filter(published_at__isnull=False)

    def drafts(self) -> "TariffVersionQuerySet":
        return self.filter(published_at=None)


class TariffVersion(models.Model):
    """A version holds a tariff's inputs, prices and clauses from a date on.

    A draft is edited freely. Once published, neither it nor its parts change.
    """

    tariff = models.ForeignKey(
        Tariff, models.CASCADE, related_name="versions", verbose_name="Tarif"
    )
    starts_on = models.DateField("gültig ab")
    totals_from = models.CharField(
        "Summen bilden aus",
        max_length=5,
        choices={Basis.NET.value: "Nettopreisen", Basis.GROSS.value: "Bruttopreisen"},
        default=Basis.NET.value,
        help_text="Aus Bruttopreisen geht die Summe mit den gedruckten Bruttopreisen genau auf.",
    )
    gross_follows_vat = models.BooleanField(
        "Bruttopreise folgen der Umsatzsteuer",
        default=False,
        help_text="Ändert sich der Steuersatz, bleibt der Nettopreis. Sonst bleibt ein brutto "
        "angegebener Preis, wie er ist.",
    )
    gross_rounding = models.CharField(
        "Bruttopreise runden",
        max_length=10,
        choices={
            GrossRounding.HALF_UP.value: "kaufmännisch",
            GrossRounding.HALF_EVEN.value: "zur geraden Ziffer",
        },
        default=GrossRounding.HALF_UP.value,
        help_text="Aus genau 1,785 wird kaufmännisch 1,79 und zur geraden Ziffer 1,78.",
    )
    continues = models.DateField(
        "führt die Preise fort von der Version ab",
        null=True,
        blank=True,
        help_text="Unveränderte Preise gelten so weiter, wie sie dort angepasst wurden.",
    )
    source = models.CharField("Quelle der Zahlen", max_length=300, blank=True)
    notes = models.TextField(
        "Hinweise", max_length=5000, blank=True, help_text="Stehen auf dem Preisblatt."
    )
    published_at = models.DateTimeField("veröffentlicht am", null=True, editable=False)
    published_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        editable=False,
        related_name="+",
        verbose_name="veröffentlicht von",
    )

    objects = TariffVersionQuerySet.as_manager()
    history = HistoricalRecords()

    class Meta:
        ordering = ["starts_on", "pk"]
        verbose_name = "Tarifversion"
        verbose_name_plural = "Tarifversionen"
        permissions = [("publish_tariffversion", "Darf Tarifversionen veröffentlichen")]
        constraints = [
            models.UniqueConstraint(
                fields=["tariff", "starts_on"],
                condition=models.Q(published_at__isnull=False),
                name="one_published_version_a_day",
            )
        ]

    def __str__(self) -> str:
        draft = "" if self.is_published else " (Entwurf)"
        return f"{self.tariff} ab {format_date(self.starts_on)}{draft}"

    def get_absolute_url(self) -> str:
        return reverse("tariffs:version", args=[self.pk])

    @property
    def is_published(self) -> bool:
        return self.published_at is not None
