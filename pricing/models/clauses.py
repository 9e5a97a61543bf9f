"""Price change clauses, and the index series that their symbols follow."""

from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from pricing.engine.clauses import Count, Element, ThresholdOn
from pricing.engine.formula import parse_clause
from pricing.engine.formula.parsing import MAX_LENGTH
from pricing.engine.indices import base_periods
from pricing.engine.numbers import format_date
from pricing.engine.periods import MONTH_NAMES
from pricing.engine.rounding import MAX_PLACES
from pricing.engine.windows import Window, WindowKind
from pricing.fields import ExactDecimalField
from pricing.models.indices import IndexSeries
from pricing.models.parts import Part, as_validation_error, validate_name
from pricing.models.tariffs import TariffVersion

ELEMENTS = {
    Element.FUEL.value: "Brennstoff",
    Element.COST.value: "sonstige Kosten",
    Element.MARKET.value: "Marktelement",
}
WINDOW_KINDS = {
    WindowKind.MEAN.value: "Mittel über Monate oder Quartale",
    WindowKind.MONTH.value: "ein bestimmter Monat",
    WindowKind.YEAR.value: "ein Kalenderjahr",
    WindowKind.VALID.value: "der am Stichtag gültige Wert",
    WindowKind.GIVEN.value: "ein eigener Wert je Stichtag",
}


def validate_clause_formula(text: str) -> None:
    with as_validation_error():
        parse_clause(text)


def validate_months(months: object) -> None:
    is_valid = (
        isinstance(months, list)
        and all(type(month) is int and 1 <= month <= 12 for month in months)
        and months == sorted(set(months))
    )
    if not is_valid:
        raise ValidationError("Bitte Monate von 1 bis 12 in aufsteigender Folge angeben.")


def validate_base_period(text: str) -> None:
    with as_validation_error():
        base_periods(text)


def validate_positive(number: Decimal) -> None:
    if number <= 0:
        raise ValidationError("Der Wert muss größer als 0 sein.")


def _places_field(label: str) -> "models.PositiveSmallIntegerField[int | None, int | None]":
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=[MaxValueValidator(MAX_PLACES)]
    )


def _base_year_field() -> "models.PositiveSmallIntegerField[int | None, int | None]":
    return models.PositiveSmallIntegerField(
        "Basisjahr",
        null=True,
        blank=True,
        validators=[MinValueValidator(1900), MaxValueValidator(2200)],
        help_text="2020 für „2020=100“. Leer bei Preisen, Löhnen und Umlagen.",
    )


class Clause(Part):
    """A clause is the formula by which prices change, with its dates and its rounding."""

    version = models.ForeignKey(
        TariffVersion, models.CASCADE, related_name="clauses", verbose_name="Tarifversion"
    )
    code = models.SlugField("Kürzel")
    label = models.CharField("Bezeichnung", max_length=120)
    formula = models.CharField(
        "Formel", max_length=MAX_LENGTH, validators=[validate_clause_formula]
    )
    price_symbol = models.CharField(
        "Symbol des Basispreises", max_length=40, blank=True, validators=[validate_name]
    )
    previous_price_symbol = models.CharField(
        "Symbol des bisherigen Preises",
        max_length=40,
        blank=True,
        validators=[validate_name],
        help_text="Nur für Formeln, die sich auf ihn beziehen, etwa zur Kappung.",
    )
    months = models.JSONField(
        "Anpassung zum Ersten der Monate", default=list, blank=True, validators=[validate_months]
    )
    follows_series = models.BooleanField(
        "bei jeder Änderung des Bezugswerts anpassen", default=False, help_text="Etwa bei Umlagen."
    )
    first_on = models.DateField("erstmals zum", null=True, blank=True)
    mean_places = _places_field("Stellen der Mittelwerte")
    ratio_places = _places_field("Stellen der Verhältnisse")
    term_places = _places_field("Stellen der gewichteten Glieder")
    factor_places = _places_field("Stellen des Faktors")
    interim_places = _places_field("Stellen des Preises vor der letzten Rundung")
    round_to = ExactDecimalField(
        "Preis runden auf", default=Decimal("0.01"), validators=[validate_positive]
    )
    is_chained = models.BooleanField(
        "verkettet",
        default=False,
        help_text="Basispreis und Basiswerte sind jeweils die der letzten Anpassung.",
    )
    threshold_percent = ExactDecimalField(
        "keine Änderung unter (%)", null=True, blank=True, validators=[validate_positive]
    )
    threshold_on = models.CharField(
        "Schwelle gilt für",
        max_length=10,
        choices={
            ThresholdOn.PRICE.value: "den gerundeten Preis",
            ThresholdOn.FACTOR.value: "den Faktor",
        },
        default=ThresholdOn.PRICE.value,
    )
    applies_to_sum = models.BooleanField(
        "gilt für die Summe der Beträge",
        default=False,
        help_text="Etwa für Sockelbetrag und Preis je kW zusammen. Gerundet wird dann die Summe, "
        "nicht jeder Preis.",
    )
    base_at_contract_start = models.BooleanField(
        "Basis ist der Vertragsbeginn",
        default=False,
        help_text="Neue Verträge erhalten Preise und Indexwerte ihres Beginns als eigene Basis.",
    )
    note = models.CharField("Erläuterung", max_length=1000, blank=True)

    class Meta(Part.Meta):
        verbose_name = "Preisänderungsklausel"
        verbose_name_plural = "Preisänderungsklauseln"
        constraints = [
            models.UniqueConstraint(fields=["version", "code"], name="one_clause_a_code")
        ]

    def __str__(self) -> str:
        return self.label


class Symbol(Part):
    """A symbol is a name in a clause's formula.

    It stands for an index value over a window, a constant, a sub-formula or a count.
    """

    clause = models.ForeignKey(
        Clause, models.CASCADE, related_name="symbols", verbose_name="Klausel"
    )
    name = models.CharField("Symbol", max_length=40, validators=[validate_name])
    label = models.CharField("Bezeichnung", max_length=120, blank=True)
    element = models.CharField("Art", max_length=10, choices=ELEMENTS, default=Element.COST.value)
    series = models.ForeignKey(
        IndexSeries,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="symbols",
        verbose_name="Indexreihe",
    )
    window = models.CharField(
        "Zeitfenster", max_length=10, choices=WINDOW_KINDS, default=WindowKind.VALID.value
    )
    window_length = models.PositiveSmallIntegerField(
        "Anzahl Monate oder Quartale",
        default=12,
        validators=[MinValueValidator(1), MaxValueValidator(60)],
    )
    window_lag = models.PositiveSmallIntegerField(
        "endet Monate vor dem Stichtag", default=0, validators=[MaxValueValidator(60)]
    )
    window_month = models.PositiveSmallIntegerField(
        "Monat", default=1, choices=list(enumerate(MONTH_NAMES, start=1))
    )
    window_years_back = models.PositiveSmallIntegerField(
        "Jahre zurück",
        default=0,
        validators=[MaxValueValidator(10)],
        help_text="1 ist das Vorjahr.",
    )
    window_weights = models.CharField(
        "Monatsgewichte",
        max_length=200,
        blank=True,
        help_text="Zwölf Werte ab Januar, etwa Gradtagszahlen: "
        "170; 150; 130; 80; 40; 40/3; 40/3; 40/3; 30; 80; 120; 160",
    )
    base_value = ExactDecimalField(
        "Basiswert", null=True, blank=True, help_text="Leer: der Wert zum Beginn der Version."
    )
    base_period = models.CharField(
        "Basiszeitraum",
        max_length=22,
        blank=True,
        validators=[validate_base_period],
        help_text="Woraus der Basiswert stammt: 2023-07 oder 2022-10..2023-09.",
    )
    base_year = _base_year_field()
    constant = ExactDecimalField("fester Wert", null=True, blank=True)
    formula = models.CharField(
        "Teilformel",
        max_length=MAX_LENGTH,
        blank=True,
        validators=[validate_clause_formula],
        help_text="Wofür das Symbol steht, etwa 0,6 × G/G0 + 0,4 × L/L0.",
    )
    counts = models.CharField(
        "zählt",
        max_length=12,
        blank=True,
        choices={Count.ADJUSTMENTS.value: "die Anpassungen", Count.YEARS.value: "die vollen Jahre"},
        help_text="Für das n in 1,02^n.",
    )
    counts_from = models.DateField(
        "zählt ab", null=True, blank=True, help_text="Leer: ab dem Beginn der Version."
    )

    class Meta(Part.Meta):
        verbose_name = "Symbol"
        verbose_name_plural = "Symbole"
        constraints = [
            models.UniqueConstraint(fields=["clause", "name"], name="one_symbol_a_name"),
            models.CheckConstraint(
                condition=models.Q(series__isnull=False, constant=None, formula="", counts="")
                | models.Q(series=None, constant__isnull=False, formula="", counts="")
                | models.Q(~models.Q(formula=""), series=None, constant=None, counts="")
                | models.Q(~models.Q(counts=""), series=None, constant=None, formula=""),
                name="symbol_has_one_meaning",
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def engine_window(self) -> Window:
        return Window(
            kind=WindowKind(self.window),
            length=self.window_length,
            lag=self.window_lag,
            month=self.window_month,
            years_back=self.window_years_back,
            weights=self.window_weights,
        )

    def clean(self) -> None:
        meanings = [self.series, self.constant is not None, self.formula, self.counts]
        if sum(map(bool, meanings)) != 1:
            raise ValidationError(
                {
                    "series": "Bitte entweder eine Indexreihe oder einen festen Wert angeben, "
                    "oder stattdessen eine Teilformel oder was das Symbol zählt."
                }
            )


class Takeover(Part):
    """A takeover moves a symbol to another base year or series from a date on.

    It is the one part that may join a published version.
    """

    symbol = models.ForeignKey(
        Symbol, models.CASCADE, related_name="takeovers", verbose_name="Symbol"
    )
    starts_on = models.DateField("gilt ab")
    series = models.ForeignKey(
        IndexSeries, models.PROTECT, related_name="takeovers", verbose_name="neue Indexreihe"
    )
    base_year = _base_year_field()
    old_value = ExactDecimalField("bisheriger Basiswert", validators=[validate_positive])
    new_value = ExactDecimalField("neuer Basiswert", validators=[validate_positive])
    explanation = models.CharField("Erläuterung", max_length=1000)

    class Meta:
        ordering = ["starts_on"]
        verbose_name = "Umbasierung"
        verbose_name_plural = "Umbasierungen"
        constraints = [
            models.UniqueConstraint(fields=["symbol", "starts_on"], name="one_takeover_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.symbol} ab {format_date(self.starts_on)}"
