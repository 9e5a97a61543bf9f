"""What each name in a clause's formula stands for."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import Any

from django import forms
from django.http import QueryDict

from pricing.engine import clauses
from pricing.engine.clauses import Element
from pricing.engine.errors import Refusal
from pricing.engine.indices import BASE_PERIOD_SEPARATOR, base_periods
from pricing.engine.numbers import format_date
from pricing.engine.periods import Frequency
from pricing.engine.windows import describe_periods
from pricing.models import IndexSeries, Symbol
from pricing.models.clauses import ELEMENTS
from pricing.models.parts import as_validation_error
from pricing.tariffs import windows
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.forms.fields import SuggestingInput
from pricing.tariffs.pasting.clauses.series import element_of

DEGREE_DAYS = "170; 150; 130; 80; 40; 40/3; 40/3; 40/3; 30; 80; 120; 160"
BY_EXAMPLE = "example"
UNANSWERED = "open"  # a choice in place of which nothing is proposed


class Meaning(StrEnum):
    """A name in a clause's formula stands for one of these."""

    INDEX = "index"
    PRICE = "price"
    PREVIOUS_PRICE = "previous"
    CONSTANT = "constant"
    FORMULA = "formula"
    ADJUSTMENTS = "adjustments"
    YEARS = "years"


_BESIDE_SERIES = {
    Meaning.PRICE.value: "Basispreis aus der Preistabelle",
    Meaning.PREVIOUS_PRICE.value: "bisheriger Preis, etwa zur Kappung",
    Meaning.CONSTANT.value: "fester Wert",
    Meaning.FORMULA.value: "Teilformel",
    Meaning.ADJUSTMENTS.value: "Zahl der Anpassungen",
    Meaning.YEARS.value: "Zahl der vollen Jahre",
}
_FIELDS_OF = {
    Meaning.INDEX: [
        "window", "example", "window_weights", "base_value", "base_period", "base_year", "element",
        "label",
    ],
    Meaning.CONSTANT: ["constant", "label"],
    Meaning.FORMULA: ["formula", "label"],
    Meaning.ADJUSTMENTS: ["counts_from", "label"],
    Meaning.YEARS: ["counts_from", "label"],
}  # fmt: skip


@dataclass(frozen=True)
class Schedule:
    """These are a clause's first two dates, by which its windows are shown."""

    first: date
    second: date
    follows_series: bool = False

    @property
    def months_valid(self) -> int:
        return (self.second.year - self.first.year) * 12 + self.second.month - self.first.month


def source_of(series: IndexSeries) -> str:
    """Return the value by which the field `source` names a series."""
    return f"series-{series.pk}"


class BasePeriodField(forms.CharField):
    """This field takes "Oktober 2022 bis September 2023", and stores the periods' keys."""

    def to_python(self, value: object) -> str:
        if not (text := super().to_python(value)):
            return ""
        with as_validation_error():
            period = BASE_PERIOD_SEPARATOR.join(end.key for end in windows.read_span(text))
            base_periods(period)
        return period


class SymbolForm(PartForm):
    """This form is the line of a clause's legend that says what one name stands for."""

    source = forms.ChoiceField(label="Steht für", required=False)
    window = forms.ChoiceField(label="Zeitfenster", required=False)
    example = forms.CharField(
        required=False,
        help_text="Etwa „Oktober 2024 bis September 2025“, „Juli 2025“ oder „2025“.",
    )
    base_period = BasePeriodField(
        label="Basiszeitraum",
        required=False,
        help_text="Woraus der Basiswert stammt, etwa Oktober 2022 bis September 2023.",
    )
    said = forms.CharField(required=False, widget=forms.HiddenInput)  # by the pasted contract
    suggested = ["element"]

    class Meta(PartForm.Meta):
        model = Symbol
        fields = [
            "base_value", "base_year", "base_period", "element", "window_weights", "constant",
            "formula", "counts_from", "label",
        ]  # fmt: skip
        widgets = {
            "window_weights": SuggestingInput([DEGREE_DAYS]),
            "base_year": forms.TextInput({"inputmode": "numeric", "autocomplete": "off"}),
        }
        help_texts = {
            "label": "Für das Preisschreiben. Leer: der Name der Indexreihe.",
            "element": "Für den Brennstoffanteil im Preisschreiben.",
            "window_weights": "Leer: alle Monate zählen gleich. Sonst zwölf Werte ab Januar.",
            "base_value": "",
            "base_year": "",
        }

    def __init__(
        self,
        data: QueryDict,
        *,
        instance: Symbol,
        prefix: str,
        known_series: list[IndexSeries],
        schedule: Schedule,
        stored_source: str,
    ) -> None:
        super().__init__(data, instance=instance, prefix=prefix)
        self.name, self.schedule = instance.name, schedule
        self.initial["source"] = stored_source
        self.by_source = {source_of(series): series for series in known_series}
        self.has_base = False  # the formula also names its base value
        self.proposal = ""  # what it stands for until the user says otherwise
        self.twin: SymbolForm | None = None  # the same name in a clause above
        self.written_base: Decimal | None = None  # the number that the formula divides it by
        self.window_key, self.window_text = "", ""
        series_choices = [(source, series.name) for source, series in self.by_source.items()]
        others = list(_BESIDE_SERIES.items())
        self._offer("source", [("Indexreihe", series_choices), ("Anderes", others)])
        self.set_choices("element", [("", "passend zur Reihe"), *ELEMENTS.items()])
        day = format_date(schedule.first)
        self.fields["base_value"].label = f"Basiswert {self.name}₀"
        self.fields["window"].label = f"Zeitfenster für den {day}"
        self.fields["example"].label = f"Welche Monate zählen für den {day}?"
        self.initial["base_period"] = describe_periods(base_periods(instance.base_period))
        if instance.series is None:
            self.initial["element"] = ""
        else:
            frequency = Frequency(instance.series.frequency)
            self.initial["window"] = windows.key_of(instance.engine_window, frequency)

    @property
    def title(self) -> str:
        return self.name

    @property
    def chosen(self) -> str:
        return self["source"].text or self.proposal

    @property
    def stands_for(self) -> Meaning:
        return Meaning(self.chosen) if self.chosen in _BESIDE_SERIES else Meaning.INDEX

    @property
    def series(self) -> IndexSeries | None:
        return self.by_source.get(self.chosen)

    @property
    def is_symbol(self) -> bool:
        """The two prices are fields of the clause, and no symbols of their own."""
        return self.stands_for not in (Meaning.PRICE, Meaning.PREVIOUS_PRICE)

    @property
    def frequency(self) -> Frequency:
        return Frequency(self.series.frequency) if self.series else Frequency.MONTHLY

    @property
    def outline(self) -> clauses.Symbol:
        """As much of the symbol as it takes to tell a base value from another number."""
        constant = None
        if self.stands_for is Meaning.CONSTANT:
            with suppress(forms.ValidationError):
                constant = self.fields["constant"].clean(self["constant"].data)
        series = "any" if self.stands_for is Meaning.INDEX else ""
        return clauses.Symbol(name=self.name, series=series, constant=constant)

    def follow(self, twin: "SymbolForm | None") -> None:
        """Clauses mostly mean the same by the same name, unless the text explains it anew."""
        if twin and self["said"].text in ("", twin["said"].text):
            self.twin = twin

    def full_clean(self) -> None:
        self._offer_windows()
        self.fields["base_value"].unit = self.series.unit if self.series else ""  # type: ignore[attr-defined]
        super().full_clean()

    def clean(self) -> None:
        data, symbol, meaning = self.cleaned_data, self.instance, self.stands_for
        if self.proposal:
            name = self.by_source.get(self.proposal) or _BESIDE_SERIES[self.proposal]
            self._propose("source", self.proposal, str(name))
        own = {"source", "said", *_FIELDS_OF.get(meaning, [])}
        self.drop(*[name for name in self.fields if name not in own])
        symbol.series = self.series
        symbol.counts = meaning.value if meaning in (Meaning.ADJUSTMENTS, Meaning.YEARS) else ""
        if meaning is Meaning.INDEX:
            self._clean_index()
        elif meaning is Meaning.CONSTANT:
            self._follow_twin("constant")
            if data.get("constant") is None:
                self.require("constant", "Bitte den Wert angeben.")
        elif meaning is Meaning.FORMULA and not data.get("formula"):
            self.require("formula", "Bitte die Teilformel angeben.")

    def _post_clean(self) -> None:
        if self.is_symbol:
            super()._post_clean()  # type: ignore[misc]

    def _clean_index(self) -> None:
        data, series = self.cleaned_data, self.series
        if series is None:
            self.require("source", "Bitte eine Indexreihe wählen oder neu anlegen.")
        if self.written_base is not None:
            self.suggest("base_value", self.written_base)
        self._follow_twin("base_value", "base_year", "element")
        if data.get("base_value") is None and self.has_base:
            self.fields["base_value"].widget.attrs["placeholder"] = "wie zu Beginn"
        if self.has_base and data.get("base_value") == 0:
            self.add_error("base_value", "Der Basiswert darf nicht 0 sein.")
        if not data.get("element"):
            element = element_of(series) if series else Element.COST
            self.suggest("element", element.value, f"{ELEMENTS[element]} (passend zur Reihe)")
        if series and data.get("base_year") is None and (hint := _base_year_hint(series)):
            self.fields["base_year"].widget.attrs["placeholder"] = "JJJJ"
            self.require("base_year", f"Auf welcher Basis steht der Index im Vertrag? {hint}")
        self._clean_window()

    def _follow_twin(self, *names: str) -> None:
        twin = self.twin
        if self.is_stored or twin is None or twin.chosen != self.chosen:
            return
        for name in names:
            value = None if name in twin.errors else twin.cleaned_data.get(name)
            if value not in (None, "") and self.cleaned_data.get(name) in (None, ""):
                self.suggest(name, value, ELEMENTS.get(value, ""))

    def _offer_windows(self) -> None:
        keys = [*windows.usual_keys(self.frequency), self.initial.get("window", "")]
        keys.append(self["window"].text)
        offered = [(key, self._example(key)) for key in dict.fromkeys(keys) if windows.is_key(key)]
        other = (BY_EXAMPLE, "ein anderer Zeitraum …")
        self._offer("window", [*offered, other])

    def _offer(self, name: str, choices: list[Any]) -> None:
        """A question that was left open stays open, though a proposal may come up for it."""
        blank = UNANSWERED if self[name].text == UNANSWERED else ""
        self.set_choices(name, [(blank, "Bitte wählen"), *choices])

    def _propose(self, name: str, value: str, label: str) -> None:
        if self[name].text != UNANSWERED:
            self.suggest(name, value, f"Vorschlag: {label}")

    def _example(self, key: str, on: date | None = None) -> str:
        return windows.example_of(
            key,
            on=on or self.schedule.first,
            frequency=self.frequency,
            months_valid=self.schedule.months_valid,
        )

    def _likely_window(self) -> str:
        twin = self.twin
        if twin and twin.series and twin.chosen == self.chosen:
            # On other dates, the same lag would give other months.
            fits = twin.schedule == self.schedule or not twin.window_key.startswith("mean")
            return twin.window_key if fits and "window" not in twin.errors else ""
        return windows.obvious_key(self.frequency, follows_series=self.schedule.follows_series)

    def _clean_window(self) -> None:
        data = self.cleaned_data
        if likely := self._likely_window():
            self._propose("window", likely, self._example(likely))
        key, field = data.get("window", ""), "window"
        if key == BY_EXAMPLE:
            field = "example"
        else:
            self.drop("example")
        if data.get(field) in (None, "", UNANSWERED):
            self.require(field, "Welche Werte zählen laut Vertrag für diesen Tag?")
            return
        try:
            if field == "example":
                is_yearly = self.schedule.months_valid == 12
                key = windows.key_from_example(
                    data[field], on=self.schedule.first, is_yearly=is_yearly
                )
            window = windows.window_of(key, self.frequency)
        except Refusal as refusal:
            self.require(field, str(refusal))
            return
        self.window_key, symbol = key, self.instance
        symbol.window, symbol.window_length, symbol.window_lag = (
            window.kind.value,
            window.length,
            window.lag,
        )
        symbol.window_month, symbol.window_years_back = window.month, window.years_back
        if not key.startswith(("mean", "year")):
            self.drop("window_weights")
        window = replace(window, weights=data.get("window_weights", ""))
        try:
            window.weight_of(window.periods(self.schedule.first, self.frequency)[0])
        except Refusal as refusal:
            self.require("window_weights", str(refusal))
        if key not in ("valid", "given"):
            rule, then = window.rule(self.frequency), self.schedule.second
            span = self._example(key, then).rpartition(" (")[0]
            self.window_text = f"{rule[0].upper()}{rule[1:]}. Für den {format_date(then)}: {span}."


def _base_year_hint(series: IndexSeries) -> str:
    """Empty unless the series is an index, whose values count only on a stated base."""
    years = [edition.base_year for edition in series.editions.all()]
    if None in years or not (years or (series.genesis_table and not series.unit)):
        return ""
    stored = ", ".join(f"{year}=100" for year in years)
    return f"Werte liegen vor für {stored}." if years else "Etwa 2021 für „2021=100“."
