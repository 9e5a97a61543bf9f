from datetime import date
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.engine.numbers import format_amount
from quotes.offers.decisions import Supply
from quotes.offers.forms import number_field
from quotes.offers.statement import Option, Statement


class DecisionForm(forms.Form):
    on = DateField(label="Antwort des Kunden vom")

    def __init__(self, data: Any, *, today: date) -> None:
        super().__init__(data, initial={"on": today})
        self.today = today

    def clean_on(self) -> date:
        on: date = self.cleaned_data["on"]
        if on > self.today:
            raise forms.ValidationError("Dieser Tag liegt in der Zukunft.")
        return on


class DeclineForm(DecisionForm):
    reason = forms.CharField(label="Grund, falls bekannt", max_length=300, required=False)


class AcceptForm(DecisionForm):
    def __init__(self, data: Any, *, today: date, statement: Statement) -> None:
        super().__init__(data, today=today)
        if statement.options:
            self.fields["options"] = forms.MultipleChoiceField(
                label="Welche Optionen nimmt der Kunde?",
                choices=[(option.key, _with_price(option)) for option in statement.options],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        if any(part.needs_contract for part in (statement, *statement.options)):
            monthly = f", ohne Optionen {format_amount(statement.yearly.monthly)}"
            self.fields["starts_on"] = DateField(label="Vertragsbeginn", initial=today)
            self.fields["ends_on"] = DateField(
                label="Vertragsende", required=False, help_text="Leer: unbefristet."
            )
            self.fields["instalment"] = number_field(
                "Monatlicher Abschlag",
                unit="€",
                may_be_zero=True,
                required=False,
                help_text=f"Leer: ein Zwölftel der Jahreskosten{monthly}.",
            )

    @property
    def supply(self) -> Supply | None:
        if "starts_on" not in self.fields:
            return None
        return Supply(**{n: self.cleaned_data[n] for n in ("starts_on", "ends_on", "instalment")})


def _with_price(option: Option) -> str:
    prices = (
        f"{format_amount(s.totals.gross)} {'im Jahr' if s.is_recurring else 'einmalig'}"
        for s in option.sections
    )
    return f"{option.label} ({' und '.join(prices)})"
