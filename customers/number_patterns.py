"""The page on which an administrator lets new numbers continue the supplier's own."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect

from customers.models import Contract, Customer, NumberRange
from customers.models.numbers import HIGHEST_COUNT, NUMBER_LENGTH
from customers.numbering import CONTRACT_PREFIX, CUSTOMER_PREFIX, next_number, set_pattern
from pricing.common.pages import StaffRequest, render_page, requires
from pricing.models.suppliers import NUMBER_PLACEHOLDER, validate_number_pattern

_KINDS = {
    CUSTOMER_PREFIX: ("Kundennummern", Customer),
    CONTRACT_PREFIX: ("Vertragsnummern", Contract),
}


class NumberPatternForm(forms.Form):
    """This form holds the arguments of `set_pattern` for customers or for contracts."""

    pattern = forms.CharField(
        label="Muster", max_length=60, required=False, validators=[validate_number_pattern]
    )
    at_least = forms.IntegerField(
        label="Laufende Nummer mindestens",
        min_value=1,
        max_value=HIGHEST_COUNT,
        required=False,
        help_text="Nur nötig, wenn anderswo schon höhere vergeben sind.",
    )

    def __init__(self, data: Any, *, prefix: str) -> None:
        self.title, model = _KINDS[prefix]
        numbers = NumberRange.objects.filter(prefix=prefix).first() or NumberRange(prefix=prefix)
        super().__init__(data, prefix=prefix, initial={"pattern": numbers.pattern})
        self.fields["pattern"].help_text = f"Leer lassen für {prefix}-10001 und so weiter."
        self.next_number = next_number(numbers, model=model)

    def clean_pattern(self) -> str:
        pattern: str = self.cleaned_data["pattern"]
        longest = NUMBER_PLACEHOLDER.sub(
            lambda found: str(HIGHEST_COUNT) if found[1].startswith("N") else found[1], pattern
        )
        if len(longest) > NUMBER_LENGTH:
            raise forms.ValidationError(f"Eine Nummer hat höchstens {NUMBER_LENGTH} Zeichen.")
        return pattern


@requires("customers.change_numberrange")
def edit(request: StaffRequest) -> HttpResponse:
    by_prefix = {each: NumberPatternForm(request.POST or None, prefix=each) for each in _KINDS}
    if all(form.is_valid() for form in by_prefix.values()):
        with transaction.atomic():
            for prefix, form in by_prefix.items():
                set_pattern(prefix=prefix, **form.cleaned_data)
        messages.success(request, "Die Muster sind gespeichert.")
        return redirect("customers:number_patterns")
    context = {"forms": by_prefix.values()}
    title = "Kunden- und Vertragsnummern"
    return render_page(request, "customers/number_patterns.html", context, title=title)
