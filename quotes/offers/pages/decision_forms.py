"""The forms that record the customer's answer."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django import forms

from customers.contracts.overlap_forms import OverlapField
from pricing.common.forms import DateField
from pricing.engine.numbers import format_amount
from pricing.fields import NumberField
from quotes.models.offers import LossReason
from quotes.offers.acceptance import Supply
from quotes.offers.editor.forms import number_field
from quotes.offers.statement import Option, Statement


class DecisionForm(forms.Form):
    """This form asks when the customer answered."""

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
    """This form also asks why the offer was lost."""

    loss_reason = forms.ChoiceField(
        label="Grund", choices=[("", "nicht bekannt"), *LossReason.choices], required=False
    )
    reason = forms.CharField(label="Anmerkung", max_length=300, required=False)


class AcceptForm(DecisionForm):
    """This form also asks which options of a variant were taken, and when its contract runs."""

    allow_overlap = OverlapField()

    def __init__(self, data: Any, *, today: date, statement: Statement, priced_on: date) -> None:
        super().__init__(data, today=today)
        if statement.options:
            self.fields["options"] = forms.MultipleChoiceField(
                label="Welche Optionen nimmt der Kunde?",
                choices=[(option.key, _with_price(option)) for option in statement.options],
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        if statement.may_need_contract:
            self.fields["starts_on"] = DateField(
                label="Vertragsbeginn", initial=max(today, priced_on)
            )
            self.fields["ends_on"] = DateField(
                label="Vertragsende", required=False, help_text="Leer: unbefristet."
            )
            self.fields["instalment"] = number_field(
                statement.instalment_rule.label,
                unit="€",
                may_be_zero=True,
                required=False,
                help_text=_about_instalment(statement),
            )

    def ask_base_prices(self, rows: Mapping[str, str]) -> None:
        """Add a field for each quoted row, by key and label, whose formula cannot be solved."""
        for key, label in rows.items():
            self.fields[f"base-{key}"] = NumberField(
                label=f"Basispreis für {label}",
                help_text="Die Formel lässt sich nicht nach ihm auflösen. Preisanpassungen gehen "
                "von diesem Betrag aus.",
            )
        self.full_clean()

    @property
    def supply(self) -> Supply | None:
        if "starts_on" not in self.fields:
            return None
        given = self.cleaned_data
        bases = {name: given[name] for name in given if name.startswith("base-")}
        return Supply(
            starts_on=given["starts_on"],
            ends_on=given["ends_on"],
            instalment=given["instalment"],
            may_overlap=given["allow_overlap"],
            base_prices={name.removeprefix("base-"): price for name, price in bases.items()},
        )


def _with_price(option: Option) -> str:
    prices = (
        f"{format_amount(s.totals.gross)} {'im Jahr' if s.is_recurring else 'einmalig'}"
        for s in option.sections
    )
    return f"{option.label} ({' und '.join(prices)})"


def _about_instalment(statement: Statement) -> str:
    if statement.instalment is None:
        return "Leer: keiner."
    source = "laut Angebot ohne Optionen" if statement.options else "laut Angebot"
    return f"Leer: aus den Jahreskosten, {source} {format_amount(statement.instalment)}."
