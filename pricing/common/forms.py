"""The look of forms, and dates as Germans type them."""

from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.renderers import TemplatesSetting
from unfold.widgets import INPUT_CLASSES

PLAUSIBLE_YEARS = range(1900, 2200)


class Renderer(TemplatesSetting):
    """This renderer sets every form and field with the shell's templates."""

    form_template_name = "shell/forms/form.html"
    field_template_name = "shell/forms/field.html"


class DateField(forms.DateField):
    """This field shows `01.07.2021`, and also takes `1.7.21` and `2021-07-01`."""

    default_error_messages = {"invalid": "Bitte ein Datum wie 01.07.2025 eingeben."}

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {
            "class": " ".join([*INPUT_CLASSES, "date-input"]),
            "placeholder": "TT.MM.JJJJ",
            "autocomplete": "off",
        }

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value.year not in PLAUSIBLE_YEARS:
            raise ValidationError(f"Das Jahr {value.year} kann nicht stimmen.")
