"""The forms of a cancellation and of a change of owner."""

from datetime import date
from typing import Any

from django import forms
from django.utils import timezone

from customers.contracts.forms import InstalmentField, contract_number_field
from customers.contracts.overlap_forms import OverlapField
from customers.models import Contract, Termination
from pricing.common.forms import DateField


class CancellationForm(forms.Form):
    """This form holds the arguments of `cancel_contract`."""

    cause = forms.ChoiceField(
        label="Wer kündigt?",
        choices={Termination.Cause.CUSTOMER: "der Kunde", Termination.Cause.SUPPLIER: "wir"},
    )
    received_on = DateField(
        label="Kündigung zugegangen am", help_text="Der Tag, an dem sie beim Empfänger ankam."
    )
    ends_on = DateField(
        label="Letzter Tag", required=False, help_text="Leer lassen für das früheste Ende."
    )
    reason = forms.CharField(
        label="Grund", max_length=300, required=False, help_text="Steht nicht im Brief."
    )
    allow_early = forms.BooleanField(
        label="Das frühere Ende ist vereinbart, oder die Kündigung ist außerordentlich",
        required=False,
    )

    allow_before_start = forms.BooleanField(
        label="Die Kündigung ist wirklich vor dem Beginn zugegangen", required=False
    )

    @property
    def confirmations(self) -> list[forms.BoundField]:
        """Those that the operation has asked for, or that are already given."""
        fields = (self["allow_before_start"], self["allow_early"])
        return [field for field in fields if field.errors or field.value()]

    def clean_received_on(self) -> date:
        day: date = self.cleaned_data["received_on"]
        if day > timezone.localdate():
            raise forms.ValidationError("Dieser Tag liegt in der Zukunft.")
        return day


class OwnerForm(forms.Form):
    """This form holds the arguments of `change_owner`."""

    on = DateField(
        label="Erster Tag des neuen Eigentümers", help_text="Der alte Vertrag endet am Tag davor."
    )
    carry_terms = forms.BooleanField(
        label="Konditionen und Laufzeit übernehmen",
        required=False,
        initial=True,
        help_text="Eigene Preise, Nachlässe und Fristen gelten dann weiter wie bisher. Sonst "
        "beginnt der Vertrag neu, zu den allgemeinen Preisen und mit der Laufzeit des Tarifs.",
    )
    instalment = InstalmentField(
        help_text="Leer lassen: wie bisher, oder bei neuen Konditionen aus den Jahreskosten."
    )
    number = contract_number_field()
    allow_overlap = OverlapField()

    field_order = ["on", "instalment", "number"]

    def __init__(self, data: Any, *, contract: Contract) -> None:
        super().__init__(data)
        discounts = (each for state in contract.states.all() for each in state.own.discounts)
        reasons = dict.fromkeys(each.reason for each in discounts if each.reason)
        self.old_reasons = {f"reason{position}": text for position, text in enumerate(reasons)}
        for name, text in self.old_reasons.items():
            self.fields[name] = forms.CharField(
                label="Grund des Nachlasses für den neuen Eigentümer",
                max_length=300,
                required=False,
                help_text=f"Bisher „{text}“. Was hier steht, liest er in seinen Briefen.",
            )

    @property
    def reason_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.old_reasons]

    def arguments(self) -> dict[str, Any]:
        given = dict(self.cleaned_data)
        reasons = {old: given.pop(name) for name, old in self.old_reasons.items()}
        return given | {"discount_reasons": reasons}


class WithdrawalForm(forms.Form):
    """This form only has something to ask if the contract would overlap another by running on."""

    allow_overlap = OverlapField()
