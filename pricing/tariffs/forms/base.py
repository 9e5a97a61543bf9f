"""What the forms of all parts share."""

import json
from collections.abc import Collection, Sequence
from typing import Any, ClassVar

from django import forms
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import models

from pricing.common.forms import DateField
from pricing.engine.errors import quoted
from pricing.engine.tariff import Input
from pricing.tariffs.forms.fields import FormulaInput, check_names

FROM_LABEL = "Leer: wird aus der Bezeichnung gebildet."


def _form_field(field: models.Field[Any, Any], **options: Any) -> forms.Field | None:
    if isinstance(field, models.DateField):
        options["form_class"] = DateField
    return field.formfield(**options)


class PartForm(forms.ModelForm[Any]):
    """This form shows only the fields that apply, and suggests values for some left empty.

    editor.js follows `shown_when` in the browser, and shows `suggestions` as placeholders.
    """

    # A field, the field it depends on, and the values of that for which it applies.
    shown_when: ClassVar[dict[str, tuple[str, Collection[str]]]] = {}
    suggested: ClassVar[Collection[str]] = ()

    use_required_attribute = False

    class Meta:
        formfield_callback = _form_field

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            field.error_messages["required"] = "Bitte angeben."
        self.suggestions: dict[str, dict[str, str]] = {}
        for name in self.suggested:
            self.fields[name].required = False

    def __getitem__(self, name: str) -> forms.BoundField:
        if name in self.shown_when:
            controller, values = self.shown_when[name]
            when = f"{self.add_prefix(controller)}:{','.join(values)}"
            self.fields[name].widget.attrs["data-when"] = when
        return super().__getitem__(name)

    def applies(self, name: str) -> bool:
        if name not in self.shown_when:
            return True
        controller, values = self.shown_when[name]
        return self.applies(controller) and self.cleaned_data.get(controller) in values

    def drop_inapplicable(self) -> None:
        """What is out of sight neither blocks the form nor is stored."""
        for name in [name for name in self.shown_when if not self.applies(name)]:
            self.errors.pop(name, None)
            try:
                self.cleaned_data[name] = self.instance._meta.get_field(name).get_default()
            except FieldDoesNotExist:
                self.cleaned_data[name] = None
            else:
                setattr(self.instance, name, self.cleaned_data[name])

    def suggest(self, name: str, value: str, shown: str = "") -> None:
        self.suggestions[self[name].auto_id] = {"value": value, "shown": shown or value}
        if name not in self.errors and not self.cleaned_data.get(name):
            self.cleaned_data[name] = value

    @property
    def suggestions_json(self) -> str:
        return json.dumps(self.suggestions)

    def require_unique(self, name: str, taken: Collection[str]) -> None:
        if self.cleaned_data.get(name) in taken:
            self.add_error(name, f"{quoted(self.cleaned_data[name])} ist schon vergeben.")

    def offer_names(self, inputs: Sequence[Input], **is_condition: bool) -> None:
        for name, wants_truth in is_condition.items():
            self.fields[name].widget = FormulaInput(inputs, is_condition=wants_truth)

    def require_known_names(self, known: Sequence[str], *fields: str) -> None:
        for name in fields:
            try:
                if formula := self.cleaned_data.get(name):
                    check_names(formula, known)
            except ValidationError as error:
                self.add_error(name, error)

    def _update_errors(self, errors: ValidationError) -> None:
        # The model's own check must not repeat what the field has said already.
        for name in list(errors.error_dict.keys() & self.errors.keys()):
            del errors.error_dict[name]
        super()._update_errors(errors)  # type: ignore[misc]


def taken_by_others(siblings: models.Manager[Any], record: models.Model, field: str) -> list[str]:
    """Return the values that the siblings of `record` have in `field`."""
    return list(siblings.exclude(pk=record.pk).values_list(field, flat=True))
