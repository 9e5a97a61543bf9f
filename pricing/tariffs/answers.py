"""The form that asks a tariff's inputs."""

from collections.abc import Mapping
from typing import Any

from django import forms

from pricing.engine.answers import read_answer, read_answers
from pricing.engine.errors import Refusal
from pricing.engine.tariff import Input, InputKind, Tariff

MAX_ANSWER_LENGTH = 120


class AnswersForm(forms.Form):
    """This form shows the inputs that apply; the others stay hidden and keep what was typed.

    The engine does all checking. Once the form is valid, `answers.texts` is what to store.
    """

    def __init__(
        self,
        tariff: Tariff,
        data: Mapping[str, str] | None = None,
        *,
        initial: Mapping[str, str] | None = None,
        prefix: str = "in",
    ) -> None:
        super().__init__(
            data, initial=dict(initial or {}), prefix=prefix, use_required_attribute=False
        )
        inputs = [item for item in tariff.inputs if item.kind is not InputKind.DERIVED]
        self.texts = {
            item.name: str(
                self.data.get(self.add_prefix(item.name), "")
                if self.is_bound
                else self.initial.get(item.name, "")
            )
            for item in inputs
        }
        for item in inputs:
            if item.kind is InputKind.FLAG:
                if self.is_bound and not self.texts[item.name]:
                    self.texts[item.name] = "nein"  # browsers send nothing for an empty box
                self.texts[item.name] = self.texts[item.name] or item.default
        self.answers = read_answers(tariff, self.texts)
        for item in inputs:
            is_asked = item in self.answers.asked
            self.fields[item.name] = _field(item) if is_asked else _hidden()
            self.initial[item.name] = self.texts[item.name]

    def clean(self) -> None:
        for name, message in self.answers.errors.items():
            is_shown = name in self.fields and not self[name].is_hidden
            self.add_error(name if is_shown else None, message)


class _AnswerField(forms.CharField):
    unit = ""


def _hidden() -> forms.Field:
    return forms.CharField(required=False, widget=forms.HiddenInput)


def _field(item: Input) -> forms.Field:
    field = _AnswerField(
        label=item.label, help_text=item.help, required=False, widget=_widget(item)
    )
    field.unit = item.unit if item.kind is InputKind.NUMBER else ""
    return field


def _widget(item: Input) -> forms.Widget:
    if item.kind is InputKind.FLAG:
        return Checkbox(item)
    if item.kind is InputKind.CHOICE:
        unanswered = (
            f"Vorgabe: {item.option_label(item.default)}" if item.default else "Bitte wählen"
        )
        return forms.Select(choices=[("", unanswered), *((o.value, o.label) for o in item.options)])
    return forms.TextInput(
        {
            "inputmode": "decimal" if item.places else "numeric",
            "autocomplete": "off",
            "maxlength": MAX_ANSWER_LENGTH,
            "placeholder": item.default,
        }
    )


class Checkbox(forms.CheckboxInput):
    """This box sends "ja", and is ticked by whatever the engine reads as yes."""

    def __init__(self, item: Input) -> None:
        def is_yes(value: object) -> bool:
            try:
                return bool(value) and read_answer(item, str(value)) is True
            except Refusal:
                return False

        super().__init__(check_test=is_yes)

    def value_from_datadict(self, data: Mapping[str, Any], files: object, name: str) -> Any:
        # The text itself: Django would take "nein" for true.
        return str(data.get(name, ""))

    def format_value(self, value: object) -> str:
        return "ja"
