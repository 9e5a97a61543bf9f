"""The offer page's forms for its head and for a variant, and its field for numbers."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from pricing.common.forms import DateField
from pricing.fields import NumberField
from pricing.models import Tariff
from pricing.suppliers.firm import SITE
from quotes.models.offers import TEXT_LENGTH, VARIANT_NAME_LENGTH

LARGEST_NUMBER = 10**9


def number_field(
    label: str,
    *,
    unit: str = "",
    places: int = 2,
    may_be_zero: bool = False,
    at_most: int = LARGEST_NUMBER,
    **options: Any,
) -> NumberField:
    """Return a field for a number above zero, or from zero on, in German notation."""
    least = Decimal(0) if may_be_zero else Decimal(1).scaleb(-places)
    too_small = "Bitte keine negative Zahl." if may_be_zero else "Bitte eine Zahl über 0."
    limits = [MinValueValidator(least, too_small), MaxValueValidator(at_most, "Das ist zu viel.")]
    return NumberField(
        label=label, unit=unit, places=places, validators=limits, widget=forms.TextInput, **options
    )


class TariffSelect(forms.Select):
    """Where there is only one tariff, it counts as chosen whatever was posted."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        codes = [code for code, _name in self.choices if code]
        return codes[0] if len(codes) == 1 else super().value_from_datadict(data, files, name)


class HeadForm(forms.Form):
    """This form says who gets the offer, at which day's prices, and with which words."""

    customer = forms.CharField(required=False, widget=forms.HiddenInput)  # a key, or "neu"
    search = forms.CharField(label="Kunde suchen", required=False)
    site = forms.CharField(label=SITE, required=False, widget=forms.Select)
    priced_on = DateField(label="Preisdatum")
    valid_until = DateField(label="Gültig bis", required=False)
    subject = forms.CharField(label="Betreff", max_length=160, required=False)
    intro = forms.CharField(
        label="Einleitung", max_length=TEXT_LENGTH, required=False, widget=forms.Textarea
    )
    closing = forms.CharField(
        label="Schlusstext", max_length=TEXT_LENGTH, required=False, widget=forms.Textarea
    )

    def __init__(self, data: Mapping[str, str]) -> None:
        super().__init__(data, use_required_attribute=False)


class VariantForm(forms.Form):
    """This form picks a variant's tariff, and names the variant if there are several."""

    tariff = forms.ChoiceField(
        label="Tarif", widget=TariffSelect, error_messages={"required": "Bitte auswählen."}
    )
    variant_name = forms.CharField(
        label="Name der Variante",
        max_length=VARIANT_NAME_LENGTH,
        required=False,
        widget=forms.TextInput({"placeholder": "etwa „Mit Reserve“"}),
    )

    def __init__(self, data: Mapping[str, str], *, tariffs: Mapping[str, Tariff]) -> None:
        super().__init__(data, use_required_attribute=False)
        field: Any = self.fields["tariff"]
        field.choices = {"": "Bitte wählen"} | {code: each.name for code, each in tariffs.items()}
