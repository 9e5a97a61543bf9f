"""Model and form fields for exact numbers in German notation."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from unfold.widgets import UnfoldAdminTextInputWidget

from pricing.engine.errors import Refusal
from pricing.engine.numbers import MAX_DIGITS, format_number, parse_number
from pricing.engine.rounding import places_of


class NumberField(forms.Field):
    """This field takes `1.234,5`. With fewer than three `places`, `1.050` is over a thousand."""

    widget = UnfoldAdminTextInputWidget

    def __init__(self, *, places: int | None = None, unit: str = "", **options: Any) -> None:
        self.places, self.unit = places, unit
        super().__init__(**options)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, str]:
        return {"inputmode": "decimal", "autocomplete": "off"}

    def prepare_value(self, value: object) -> object:
        return format_number(value, grouped=False) if isinstance(value, Decimal) else value

    def to_python(self, value: object) -> Decimal | None:
        if isinstance(value, Decimal):
            return value
        if value is None or not str(value).strip():
            return None
        try:
            return parse_number(str(value), places=self.places, unit=self.unit)
        except Refusal as refusal:
            raise ValidationError("%(cause)s", params={"cause": refusal}) from refusal

    def has_changed(self, initial: object, data: object) -> bool:
        # 4,8 and 4,80 are equal, but print differently.
        return super().has_changed(initial, data) or (
            isinstance(initial, Decimal)
            and places_of(initial) != places_of(self.to_python(data) or initial)
        )


class ExactDecimalField(models.Field):
    """This field stores a decimal as text, to keep every digit and the places it was given.

    The database cannot order or add these; do that in Python.
    """

    empty_strings_allowed = False

    def db_type(self, connection: object) -> str:
        return f"varchar({MAX_DIGITS + 8})"

    def from_db_value(self, value: str | None, *_: object) -> Decimal | None:
        return None if value is None else Decimal(value)

    def to_python(self, value: Decimal | int | str | None) -> Decimal | None:
        if isinstance(value, float):
            raise TypeError("Exact decimals take no floats.")
        return None if value is None or value == "" else Decimal(value)

    def get_prep_value(self, value: Decimal | int | str | None) -> str | None:
        number = self.to_python(value)
        return None if number is None else f"{number:f}"

    def formfield(self, *args: Any, **options: Any) -> Any:
        return super().formfield(**{"form_class": NumberField, **options})
