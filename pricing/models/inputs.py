"""What a tariff asks before it can name an amount."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, RegexValidator
from django.db import models

from pricing.engine.tariff import InputKind, Role
from pricing.fields import ExactDecimalField
from pricing.models.parts import Part, formula_field, validate_name
from pricing.models.tariffs import TariffVersion


class Input(Part):
    """An input is a question, such as the capacity in kW, or a value derived from the answers."""

    version = models.ForeignKey(
        TariffVersion, models.CASCADE, related_name="inputs", verbose_name="Tarifversion"
    )
    name = models.CharField(
        "Name in Formeln", max_length=40, validators=[validate_name], help_text="Etwa leistung_kw."
    )
    label = models.CharField("Bezeichnung", max_length=120)
    kind = models.CharField(
        "Art",
        max_length=10,
        default=InputKind.NUMBER.value,
        choices={
            InputKind.NUMBER.value: "Zahl",
            InputKind.CHOICE.value: "Auswahl",
            InputKind.FLAG.value: "ja/nein",
            InputKind.DERIVED.value: "berechneter Zwischenwert",
        },
    )
    unit = models.CharField("Einheit", max_length=20, blank=True)
    help = models.CharField("Hilfetext", max_length=300, blank=True)
    places = models.PositiveSmallIntegerField(
        "Nachkommastellen", default=2, validators=[MaxValueValidator(6)]
    )
    minimum = ExactDecimalField("mindestens", default=Decimal(0))
    maximum = ExactDecimalField("höchstens", null=True, blank=True)
    default = models.CharField(
        "Vorgabe", max_length=40, blank=True, help_text="Ohne Vorgabe ist die Angabe Pflicht."
    )
    example = models.CharField(
        "Beispielwert", max_length=40, blank=True, help_text="Für Proberechnung und Standardfälle."
    )
    ask_when = formula_field("nur fragen, wenn", help_text='Etwa: anschluss oder haus = "efh"')
    formula = formula_field("Formel", help_text="Etwa: aufrunden(module / 18)")
    role = models.CharField(
        "Bedeutung",
        max_length=12,
        blank=True,
        choices={
            Role.CAPACITY.value: "Anschlussleistung in kW",
            Role.CONSUMPTION.value: "Wärmeverbrauch in kWh je Jahr",
        },
        help_text="Für Standardfälle, den Preis je kWh und den Heizkostenvergleich.",
    )

    class Meta(Part.Meta):
        verbose_name = "Eingabe"
        verbose_name_plural = "Eingaben"
        constraints = [models.UniqueConstraint(fields=["version", "name"], name="one_input_a_name")]

    def __str__(self) -> str:
        return self.label

    def clean(self) -> None:
        if self.kind == InputKind.DERIVED and not self.formula:
            raise ValidationError({"formula": "Ein Zwischenwert braucht eine Formel."})
        if self.maximum is not None and self.minimum is not None and self.maximum < self.minimum:
            raise ValidationError({"maximum": "Der Höchstwert liegt unter dem Mindestwert."})


class Option(Part):
    """An option is one of the answers that a choice allows."""

    input = models.ForeignKey(Input, models.CASCADE, related_name="options", verbose_name="Eingabe")
    value = models.CharField(
        "Kürzel",
        max_length=40,
        validators=[RegexValidator(r"^[\w-]+\Z", "Bitte nur Buchstaben, Ziffern, - und _.")],
    )
    label = models.CharField("Bezeichnung", max_length=120)

    class Meta(Part.Meta):
        verbose_name = "Auswahlmöglichkeit"
        verbose_name_plural = "Auswahlmöglichkeiten"
        constraints = [
            models.UniqueConstraint(fields=["input", "value"], name="one_option_a_value")
        ]

    def __str__(self) -> str:
        return self.label


class Rule(Part):
    """A rule is a condition that the answers must meet, with the message shown if they do not."""

    input = models.ForeignKey(Input, models.CASCADE, related_name="rules", verbose_name="Eingabe")
    condition = formula_field(
        "muss gelten", help_text="Etwa: wartung oder nicht speicher", blank=False
    )
    message = models.CharField("Meldung, wenn nicht", max_length=300)

    class Meta(Part.Meta):
        verbose_name = "Regel"
        verbose_name_plural = "Regeln"

    def __str__(self) -> str:
        return self.message
