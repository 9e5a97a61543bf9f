"""The one form of a price rise."""

from decimal import Decimal
from typing import Any

from django import forms

from customers.models import PriceRise
from pricing.common.forms import DateField
from pricing.fields import NumberField
from pricing.models import Component

STEPS = {
    "": "auf die bisherigen Stellen",
    "0.05": "auf 0,05",
    "0.10": "auf 0,10",
    "0.50": "auf 0,50",
    "1": "auf ganze Beträge",
    "5": "auf volle 5",
}


class RiseForm(forms.ModelForm[PriceRise]):
    """This form asks by how much prices rise, from when, for whom and why."""

    percent = NumberField(label="Erhöhung", unit="%", help_text="Ein Minus senkt die Preise.")
    step = forms.TypedChoiceField(
        label="Kaufmännisch runden", choices=STEPS, coerce=Decimal, empty_value=None, required=False
    )
    on = DateField(label="Gilt ab")
    begun_by = DateField(
        label="Nur Verträge mit Beginn bis",
        required=False,
        help_text="Leer: alle. Jüngere Verträge behalten ihre Preise.",
    )
    components = forms.ModelMultipleChoiceField(
        Component.objects.none(),
        label="Diese Preise ändern sich",
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta:
        model = PriceRise
        fields = ["percent", "reach", "begun_by", "reason"]
        widgets = {"reach": forms.RadioSelect, "reason": forms.Textarea({"rows": 3})}
        help_texts = {"reason": "Steht wörtlich im Brief an die Kunden."}

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        priced = self.instance.source.components.filter(rows__price__isnull=False).distinct()
        self.fields["components"].queryset = priced  # type: ignore[attr-defined]
        self.initial["components"] = list(priced)

    def clean_percent(self) -> Decimal:
        percent: Decimal = self.cleaned_data["percent"]
        if not -100 < percent <= 100 or not percent:
            raise forms.ValidationError("Bitte einen Wert über −100 und bis 100, aber nicht 0.")
        return percent

    def clean_reason(self) -> str:
        return " ".join(self.cleaned_data["reason"].split())
