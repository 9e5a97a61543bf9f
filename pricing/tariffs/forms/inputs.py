"""The form of an input, with its options and rules."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from pricing import catalogue
from pricing.engine import tariff
from pricing.engine.answers import read_answers
from pricing.engine.errors import quoted
from pricing.engine.tariff import InputKind
from pricing.models import Input, Option, Rule
from pricing.tariffs.forms.base import FROM_LABEL, PartForm, taken_by_others
from pricing.tariffs.forms.commands import Outcome
from pricing.tariffs.forms.fields import SuggestingInput
from pricing.tariffs.forms.rows import RowForm, RowSet
from pricing.tariffs.parts import save_input
from pricing.tariffs.pasting.lines import split_cells
from pricing.tariffs.suggestions import code_for, name_for

ASKED = [InputKind.NUMBER, InputKind.CHOICE, InputKind.FLAG]
USUAL_UNITS = ["kW", "kWh", "m³/h", "m", "m²", "km", "kWp", "°C", "Stück"]


class OptionForm(RowForm):
    """This row edits one option of a choice."""

    suggested = ["value"]

    class Meta(RowForm.Meta):
        model = Option
        fields = ["label", "value"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        # Formulas and table rows hold on to a stored one.
        self.fields["value"].disabled = self.instance.pk is not None

    def clean(self) -> None:
        self.suggest("value", code_for(self.cleaned_data.get("label", ""), (), joint="_"))


class RuleForm(RowForm):
    """This row edits one rule of an input."""

    class Meta(RowForm.Meta):
        model = Rule
        fields = ["condition", "message"]

    def __init__(self, *args: Any, inputs: Sequence[tariff.Input], **options: Any) -> None:
        super().__init__(*args, **options)
        self.offer_names(inputs, condition=True)


class InputForm(PartForm):
    """This form edits an input together with its options and rules."""

    shown_when = {
        "unit": ("kind", [InputKind.NUMBER, InputKind.DERIVED]),
        "formula": ("kind", [InputKind.DERIVED]),
        **dict.fromkeys(["places", "minimum", "maximum", "role"], ("kind", [InputKind.NUMBER])),
        **dict.fromkeys(["help", "default", "example"], ("kind", ASKED)),
    }
    suggested = ["name"]

    class Meta(PartForm.Meta):
        model = Input
        fields = [
            "label", "name", "kind", "unit", "formula", "places", "minimum", "maximum", "default",
            "example", "ask_when", "help", "role",
        ]  # fmt: skip
        widgets = {
            "kind": forms.RadioSelect,
            "unit": SuggestingInput(USUAL_UNITS),
        }
        help_texts = {
            "name": f"{FROM_LABEL} Wird er geändert, ziehen alle Formeln mit.",
            "ask_when": "Leer: immer.",
        }

    def __init__(self, data: QueryDict, *, instance: Input) -> None:
        super().__init__(data, instance=instance)
        self.old_name = instance.name
        inputs = catalogue.inputs_of(instance.version)
        others = [item for item in inputs if item.name != instance.name]
        self.offer_names(others, ask_when=True, formula=False)
        self.fields["role"].choices = [("", "keine besondere"), *self.fields["role"].choices[1:]]  # type: ignore[attr-defined]
        options = list(instance.options.all()) if instance.pk else []
        rules = list(instance.rules.all()) if instance.pk else []
        self.options = RowSet(
            OptionForm, data, options, prefix="options", at_least=2 - bool(options)
        )
        self.rules = RowSet(RuleForm, data, rules, prefix="rules", inputs=inputs)
        labels = {option.value: option.label for option in options}
        for name in ("default", "example"):
            self.initial[name] = labels.get(self.initial[name], self.initial[name])
            self.fields[name].widget = SuggestingInput(self._usual_answers())

    @property
    def is_choice(self) -> bool:
        return self["kind"].text == InputKind.CHOICE

    def subforms(self) -> Sequence[PartForm]:
        return [*(self.options.filled if self.is_choice else []), *self.rules.filled]

    def clean(self) -> None:
        data, item = self.cleaned_data, self.instance
        taken = taken_by_others(item.version.inputs, item, "name")
        self.suggest("name", self.old_name or name_for(data.get("label", ""), taken))
        self.require_unique("name", taken)
        self.drop_inapplicable()
        if data.get("role") in set(taken_by_others(item.version.inputs, item, "role")) - {""}:
            self.add_error("role", "Diese Bedeutung hat schon eine andere Eingabe.")
        self.require_known_names(taken, "ask_when", "formula")
        own = [name for name in (data.get("name"), self.old_name) if name]
        for rule in self.rules.filled:
            if rule.is_valid():
                rule.require_known_names([*taken, *dict.fromkeys(own)], "condition")
        if data.get("kind") == InputKind.CHOICE:
            self._check_options()
        if not self.errors and all(form.is_valid() for form in self.subforms()):
            self._read_answers()

    def store(self, *, seen: str) -> None:
        options = self.options.records if self.instance.kind == InputKind.CHOICE else []
        save_input(item=self.instance, options=options, rules=self.rules.records, seen=seen)

    def _usual_answers(self) -> list[str]:
        if self.is_choice:
            return [option["label"].text for option in self.options.filled]
        return ["ja", "nein"] if self["kind"].text == InputKind.FLAG else []

    def _check_options(self) -> None:
        seen = set()
        for option in (option for option in self.options.filled if option.is_valid()):
            if (value := option.instance.value).casefold() in seen:
                option.add_error("value", f"{quoted(value)} ist schon vergeben.")
            seen.add(value.casefold())
        if not self.options.filled:
            self.add_error("kind", "Bitte nennen Sie unten, was zur Wahl steht.")

    def _read_answers(self) -> None:
        """The default and the example must be answers that the input itself would take."""
        data, kind = self.cleaned_data, InputKind(self.cleaned_data["kind"])
        options = tuple(
            tariff.Option(o.value, o.label) for o in self.options.records if self.is_choice
        )
        asked = tariff.Input(
            name="answer",
            label="",
            kind=kind,
            options=options,
            **{name: data[name] for name in ("unit", "places", "minimum", "maximum")},
        )
        alone = tariff.Tariff(
            code="", name="", starts_on=self.instance.version.starts_on, inputs=(asked,)
        )
        if kind is InputKind.CHOICE and not data["default"]:
            self.suggest("example", options[0].value, options[0].label)
        for name in (name for name in ("default", "example") if data[name]):
            answers = read_answers(alone, {asked.name: data[name]})
            if answers.errors:
                self.add_error(name, answers.errors[asked.name])
            else:
                data[name] = answers.texts[asked.name]


def paste_options(outcome: Outcome, field: str, text: str) -> None:
    """Fill in a column of labels, and perhaps one of codes, from the pasted row downwards."""
    prefixes = [f"options-{token}" for token in outcome.tokens("options")]
    first = field.rpartition("-")[0]
    below = prefixes[prefixes.index(first) :] if first in prefixes else []
    rows = split_cells(text)
    for position, row in enumerate(rows):
        prefix = below[position] if position < len(below) else outcome.add_row("options")
        outcome.fill(prefix, label=row.cell(0), value=row.cell(1))
    outcome.done = f"Eingefügte Zeilen: {len(rows)}."
