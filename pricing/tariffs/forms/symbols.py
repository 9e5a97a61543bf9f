"""What each name in a clause's formula stands for."""

import re
from datetime import date
from enum import StrEnum
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import BASE_PERIOD_SEPARATOR, base_periods
from pricing.engine.numbers import format_date
from pricing.engine.periods import Frequency
from pricing.engine.windows import WindowKind, describe_periods
from pricing.indices.files.cells import time_in
from pricing.models import IndexSeries, Symbol
from pricing.models.clauses import WINDOW_KINDS
from pricing.models.parts import as_validation_error
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.forms.fields import SuggestingInput
from pricing.tariffs.suggestions import code_for, window_for

DEGREE_DAYS = "170; 150; 130; 80; 40; 40/3; 40/3; 40/3; 30; 80; 120; 160"


class Meaning(StrEnum):
    """A name in a clause's formula stands for one of these."""

    INDEX = "index"
    CONSTANT = "constant"
    PRICE = "price"
    PREVIOUS_PRICE = "previous"


MEANINGS = {
    Meaning.INDEX.value: "Wert einer Indexreihe",
    Meaning.PRICE.value: "Basispreis aus der Preistabelle",
    Meaning.PREVIOUS_PRICE.value: "bisheriger Preis, etwa zur Kappung",
    Meaning.CONSTANT.value: "fester Wert",
}


class BasePeriodField(forms.CharField):
    """This field takes "Oktober 2022 bis September 2023", and stores the periods' keys."""

    def to_python(self, value: object) -> str:
        if not (text := super().to_python(value)):
            return ""
        ends = re.split(r"\s+(?:bis|-)\s+|\s*(?:–|\.\.)\s*", text, maxsplit=1)
        times = [time_in(end) for end in ends]
        if not all(times):
            raise ValidationError(
                f"{quoted(text)} ist kein Zeitraum. Beispiel: Oktober 2022 bis September 2023"
            )
        year = next((time.year for time in reversed(times) if time), 0)
        with as_validation_error():
            keys = (time._replace(year=time.year or year).period.key for time in times if time)
            period = BASE_PERIOD_SEPARATOR.join(keys)
            base_periods(period)
        return period


class SymbolForm(PartForm):
    """This form is the card that asks what one name in the formula stands for."""

    meaning = forms.ChoiceField(label="Steht für", choices=MEANINGS)
    base_period = BasePeriodField(
        label="Basiszeitraum",
        required=False,
        help_text="Woraus der Basiswert stammt, etwa Oktober 2022 bis September 2023.",
    )

    shown_when = {
        **dict.fromkeys(
            ["series", "element", "window", "base_value", "base_period", "base_year"],
            ("meaning", [Meaning.INDEX]),
        ),
        "label": ("meaning", [Meaning.INDEX, Meaning.CONSTANT]),
        "constant": ("meaning", [Meaning.CONSTANT]),
        "window_length": ("window", [WindowKind.MEAN]),
        "window_lag": ("window", [WindowKind.MEAN]),
        "window_month": ("window", [WindowKind.MONTH]),
        "window_years_back": ("window", [WindowKind.MONTH, WindowKind.YEAR]),
        "window_weights": ("window", [WindowKind.MEAN, WindowKind.YEAR]),
    }
    suggested = ["window"]

    class Meta(PartForm.Meta):
        model = Symbol
        fields = [
            "series", "element", "window", "window_length", "window_lag", "window_month",
            "window_years_back", "window_weights", "base_value", "base_period", "base_year",
            "constant", "label",
        ]  # fmt: skip
        widgets = {"window_weights": SuggestingInput([DEGREE_DAYS])}
        help_texts = {
            "label": "Für das Preisschreiben. Leer: der Name der Indexreihe.",
            "element": "Für den Brennstoffanteil im Preisschreiben. "
            "Ein Wärmepreisindex ist das Marktelement.",
            "window_weights": "Leer: alle Monate zählen gleich. Sonst zwölf Werte ab Januar.",
            "window_lag": "Bei „6/3/3“ die mittlere Zahl.",
            "base_year": "2021 für „2021=100“. Leer bei Preisen, Löhnen und Umlagen.",
        }

    def __init__(self, data: Any, *, instance: Symbol, meaning: Meaning) -> None:
        super().__init__(data, instance=instance, prefix=prefix_of(instance.name))
        self.name, self.stands_for, self.has_base = instance.name, meaning, False
        self.fields["window"].choices = [("", "passend zur Reihe"), *WINDOW_KINDS.items()]  # type: ignore[attr-defined]
        self.fields["series"].empty_label = "Bitte wählen"  # type: ignore[attr-defined]
        self.fields["series"].widget.attrs["data-series"] = True
        self.fields["base_value"].label = f"Basiswert {instance.name}₀"
        self.initial["meaning"] = meaning.value
        self.initial["base_period"] = describe_periods(base_periods(instance.base_period))
        if instance.series_id is None:
            self.initial["window"] = ""
            self.fields["window"].widget.attrs["data-suggested"] = window_for("").value

    @property
    def is_symbol(self) -> bool:
        """The two prices are fields of the clause, and no symbols of their own."""
        return self.stands_for in (Meaning.INDEX, Meaning.CONSTANT)

    @property
    def name_with_gaps(self) -> str:
        """Such as "L (Indexreihe, Basisjahr)"."""
        gaps = ", ".join(str(field.label) for field in self if field.errors)
        return f"{self.name} ({gaps})" if gaps else self.name

    def is_complete(self) -> bool:
        """A card that has yet to reach the page is complete only if there is nothing to fill in."""
        return self.is_valid() if self.is_bound else not self.is_symbol

    def clean(self) -> None:
        data = self.cleaned_data
        series = data.get("series")
        usual = window_for(series.frequency if series else "")
        self.suggest("window", usual.value, WINDOW_KINDS[usual])
        self.drop_inapplicable()
        if self.stands_for is Meaning.CONSTANT and data.get("constant") is None:
            self._require("constant", "Bitte den Wert angeben.")
        if self.stands_for is Meaning.INDEX:
            if series is None:
                self._require("series", "Bitte eine Indexreihe wählen oder neu anlegen.")
            elif data.get("base_year") is None and (hint := _base_year_hint(series)):
                self._require("base_year", f"Auf welcher Basis steht der Index im Vertrag? {hint}")
        if self.has_base and data.get("base_value") == 0:
            self.add_error("base_value", "Der Basiswert darf nicht 0 sein.")

    def _post_clean(self) -> None:
        if not self.is_symbol:
            return
        super()._post_clean()  # type: ignore[misc]
        if self.stands_for is Meaning.CONSTANT:
            self.errors.pop("series", None)
        if series := self.cleaned_data.get("series"):
            window, frequency = self.instance.engine_window, Frequency(series.frequency)
            try:
                periods = window.periods(date(2000, 1, 1), frequency)
            except Refusal as refusal:
                self._require("window", str(refusal))
                return
            try:
                window.weight_of(periods[0])
            except Refusal as refusal:
                self._require("window_weights", str(refusal))

    def spelled_out(self, on: date) -> str:
        """Such as "Für den 01.01.2025: Oktober 2023 bis September 2024"."""
        symbol: Symbol = self.instance
        if self.stands_for is not Meaning.INDEX or symbol.series is None:
            return ""
        if errors := [self.errors[name][0] for name in self.errors if name.startswith("window")]:
            return str(errors[0])
        span = symbol.engine_window.span(on, Frequency(symbol.series.frequency))
        day = format_date(on)
        return f"Für den {day}: {'der für diesen Tag eingetragene Wert' if span == day else span}"

    def _require(self, name: str, message: str) -> None:
        if name not in self.errors:
            self.add_error(name, message)


def prefix_of(name: str) -> str:
    return f"symbol-{name}"


def _base_year_hint(series: IndexSeries) -> str:
    """Empty unless the series is an index, whose values count only on a stated base."""
    years = [edition.base_year for edition in series.editions.all()]
    if None in years or not (years or (series.genesis_table and not series.unit)):
        return ""
    stored = ", ".join(f"{year}=100" for year in years)
    return f"Werte liegen vor für {stored}." if years else "Etwa 2021 für „2021=100“."


class SeriesForm(PartForm):
    """This form asks just enough of a series to tie a symbol to it. Its values come later."""

    class Meta(PartForm.Meta):
        model = IndexSeries
        fields = ["name", "frequency", "unit", "source"]
        help_texts = {
            "frequency": "Nennt das Preisblatt je Stichtag einen Wert: „gültig ab einem Datum“.",
            "source": "Steht im Preisschreiben, etwa „Statistisches Bundesamt“.",
        }

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if IndexSeries.objects.filter(name__iexact=name).exists():
            raise ValidationError("Eine Reihe dieses Namens steht schon zur Wahl.")
        self.instance.code = code_for(name, set(IndexSeries.objects.values_list("code", flat=True)))
        return name
