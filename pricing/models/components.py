"""What a tariff charges: its components, their price tables and their factors."""

from django.core.exceptions import ValidationError
from django.db import models

from pricing.engine.numbers import format_number
from pricing.engine.tables import PRICING_LABELS, Pricing, Table
from pricing.engine.tariff import Billing, split_unit
from pricing.engine.vat import Basis
from pricing.fields import ExactDecimalField
from pricing.models.clauses import Clause
from pricing.models.parts import Part, as_validation_error, formula_field
from pricing.models.tariffs import BASES, TariffVersion
from pricing.models.vat import VatClass

BILLINGS = {
    Billing.ONCE.value: "einmalig",
    Billing.MONTHLY.value: "monatlich",
    Billing.YEARLY.value: "jährlich",
    Billing.CONSUMPTION.value: "nach Verbrauch",
    Billing.FEE.value: "Entgelt bei Anlass",
}
TABLES = {
    Table.FLAT.value: "ein Preis",
    Table.CHOICE.value: "nach Auswahl",
    Table.BAND.value: "Staffel",
    Table.GRADUATED.value: "Zone",
}


def validate_unit(unit: str) -> None:
    with as_validation_error():
        split_unit(unit)


class Component(Part):
    """A component is one thing that is charged, such as the yearly price per kW."""

    version = models.ForeignKey(
        TariffVersion, models.CASCADE, related_name="components", verbose_name="Tarifversion"
    )
    code = models.SlugField("Kürzel", help_text="Für den Export an die Abrechnung.")
    label = models.CharField("Bezeichnung", max_length=160)
    group = models.CharField("Gruppe", max_length=80, blank=True)
    billing = models.CharField(
        "fällt an", max_length=12, choices=BILLINGS, default=Billing.ONCE.value
    )
    unit = models.CharField(
        "Einheit",
        max_length=30,
        default="€",
        validators=[validate_unit],
        help_text="Etwa €, €/Jahr, €/kW/Jahr, ct/kWh oder €/MWh.",
    )
    vat_class = models.ForeignKey(
        VatClass, models.PROTECT, related_name="+", verbose_name="Steuerklasse"
    )
    stated = models.CharField("Preise sind", max_length=5, choices=BASES, default=Basis.NET.value)
    condition = formula_field(
        "nur, wenn", help_text="Leer: immer. Etwa: anschluss und leistung_kw > 20"
    )
    quantity = formula_field(
        "Menge",
        help_text="Leer: 1. Etwa verbrauch_kwh oder max(leistung_kw; 10). "
        "In die Einheit des Preises wird von selbst umgerechnet.",
    )
    amount = formula_field(
        "Betrag als Formel",
        help_text="Statt Menge × Preis, in Euro, einmalig oder je Jahr. Ein Mindestentgelt etwa: "
        'max(0; 500 − betrag("arbeitspreis"))',
    )
    table = models.CharField(
        "Preistabelle", max_length=10, choices=TABLES, default=Table.FLAT.value
    )
    by = formula_field(
        "Zeile wählen nach",
        help_text="Die Eingabe, die über die Zeile entscheidet. Leer: die Menge.",
    )
    clause = models.ForeignKey(
        Clause,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="components",
        verbose_name="Preisänderungsklausel",
    )
    ends_on = models.DateField("entfällt ab", null=True, blank=True)
    shows_monthly = models.BooleanField("Monatsrate neben dem Jahrespreis zeigen", default=False)
    sum_row = models.CharField(
        "zählt zur Summenzeile",
        max_length=120,
        blank=True,
        help_text="Etwa „Arbeitspreis gesamt“. Das Preisblatt addiert alle Preise, bei denen "
        "hier dasselbe steht.",
    )
    note = models.CharField("Fußnote", max_length=600, blank=True)

    class Meta(Part.Meta):
        verbose_name = "Preisbestandteil"
        verbose_name_plural = "Preisbestandteile"
        constraints = [
            models.UniqueConstraint(fields=["version", "code"], name="one_component_a_code")
        ]

    def __str__(self) -> str:
        return self.label


class TableRow(Part):
    """A row is picked by its upper bound or by its option; a flat table's row has neither."""

    up_to = ExactDecimalField("bis einschließlich", null=True, blank=True)
    option = models.CharField("Auswahl", max_length=40, blank=True)

    class Meta(Part.Meta):
        abstract = True

    def __str__(self) -> str:
        return self.option or (
            "ohne Obergrenze" if self.up_to is None else f"bis {format_number(self.up_to)}"
        )


class PriceRow(TableRow):
    """A price row holds a base price, or says that the price is on request or at cost."""

    component = models.ForeignKey(
        Component, models.CASCADE, related_name="rows", verbose_name="Preisbestandteil"
    )
    label = models.CharField("Bezeichnung", max_length=120, blank=True)
    price = ExactDecimalField("Preis", null=True, blank=True)
    pricing = models.CharField(
        "Preisart",
        max_length=10,
        choices={pricing.value: label for pricing, label in PRICING_LABELS.items()},
        default=Pricing.FIXED.value,
    )
    lump_sum = models.BooleanField(
        "pauschal",
        default=False,
        help_text="Ein Betrag in Euro für die ganze Zone oder Stufe, nicht je Einheit.",
    )

    class Meta(TableRow.Meta):
        verbose_name = "Preiszeile"
        verbose_name_plural = "Preiszeilen"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(pricing=Pricing.FIXED.value, price__isnull=False)
                | (~models.Q(pricing=Pricing.FIXED.value) & models.Q(price__isnull=True)),
                name="only_fixed_rows_have_a_price",
            )
        ]

    def __str__(self) -> str:
        is_only_row = self.up_to is None and not self.option
        return str(self.component) if is_only_row else f"{self.component}, {super().__str__()}"

    def clean(self) -> None:
        if (self.pricing == Pricing.FIXED) != (self.price is not None):
            lacks = self.price is None
            raise ValidationError(
                {"price": "Der Preis fehlt." if lacks else "Diese Preisart hat keinen Preis."}
            )


class Control(Part):
    """A control holds figures of the supplier's own sheet, for the tariff check to work out."""

    row = models.ForeignKey(
        PriceRow, models.CASCADE, related_name="controls", verbose_name="Preiszeile"
    )
    on = models.DateField(
        "Preisstand", null=True, blank=True, help_text="Leer: Beginn der Version."
    )
    net = ExactDecimalField("netto", null=True, blank=True)
    gross = ExactDecimalField("brutto", null=True, blank=True)
    monthly = ExactDecimalField("Monatsrate", null=True, blank=True)

    class Meta(Part.Meta):
        verbose_name = "Kontrollwert"
        verbose_name_plural = "Kontrollwerte"

    def __str__(self) -> str:
        figures = (self.net, self.gross, self.monthly)
        return " / ".join(format_number(figure) for figure in figures if figure is not None)


class Factor(Part):
    """A factor multiplies a component's amount, by a formula or by a row of its own table."""

    component = models.ForeignKey(
        Component, models.CASCADE, related_name="factors", verbose_name="Preisbestandteil"
    )
    label = models.CharField("Bezeichnung", max_length=120)
    table = models.CharField(
        "Art",
        max_length=10,
        default=Table.FLAT.value,
        choices={
            Table.FLAT.value: "Formel",
            Table.CHOICE.value: "nach Auswahl",
            Table.BAND.value: "Staffel",
        },
    )
    by = formula_field(
        "Formel oder Eingabe",
        help_text="Die Formel des Faktors, oder die Eingabe, die über die Zeile entscheidet.",
        blank=False,
    )

    class Meta(Part.Meta):
        verbose_name = "Faktor"
        verbose_name_plural = "Faktoren"

    def __str__(self) -> str:
        return self.label


class FactorRow(TableRow):
    """A factor row holds the multiplier for one band or option."""

    factor = models.ForeignKey(Factor, models.CASCADE, related_name="rows", verbose_name="Faktor")
    value = ExactDecimalField("Faktor")

    class Meta(TableRow.Meta):
        verbose_name = "Faktorzeile"
        verbose_name_plural = "Faktorzeilen"
