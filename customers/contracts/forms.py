from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from customers.contracts.bases import possible_bases
from customers.contracts.states import checked_instalment, decimals
from customers.models import Contract, ContractState, Customer, Site
from customers.models.numbers import NUMBER_LENGTH
from pricing import catalogue
from pricing.common.forms import DateField
from pricing.common.overwriting import GuardedModelForm
from pricing.common.refusals import refusal_as_error
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date, format_number
from pricing.engine.tariff import Tariff
from pricing.fields import NumberField
from pricing.models import TariffVersion
from pricing.tariffs.answers import AnswersForm

END_HELP = "Der letzte Tag. Leer lassen, wenn der Vertrag weiterläuft oder sich verlängert."


def _version_field(label: str) -> forms.ModelChoiceField[TariffVersion]:
    versions = TariffVersion.objects.published().select_related("tariff")
    return forms.ModelChoiceField(
        versions.order_by("tariff__name", "-starts_on"), label=label, empty_label="Bitte wählen"
    )


class StateForm(forms.Form):
    starts_on = DateField(label="Änderung gilt ab")
    version = _version_field("Tarifversion")
    instalment = NumberField(label="Abschlag (brutto)", places=2, unit="€/Monat", required=False)

    def clean_instalment(self) -> Decimal | None:
        amount = self.cleaned_data["instalment"]
        try:
            return None if amount is None else checked_instalment(amount)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class NewContractForm(StateForm):
    starts_on = DateField(label="Beginn")
    ends_on = DateField(label="Ende", required=False, help_text=END_HELP)
    site = forms.ModelChoiceField(Site.objects.none(), label="Lieferstelle", required=False)
    number = forms.CharField(
        label="Vertragsnummer",
        max_length=NUMBER_LENGTH,
        required=False,
        help_text="Leer lassen für die nächste freie Nummer.",
    )

    field_order = ["version", "site", "starts_on", "ends_on", "instalment", "number"]

    def __init__(self, *args: Any, customer: Customer, **options: Any) -> None:
        super().__init__(*args, **options)
        site: Any = self.fields["site"]
        site.empty_label, site.queryset = "Wie die Anschrift des Kunden", customer.sites.all()


class BasesForm(forms.Form):
    bases_since = DateField(
        label="Basis gilt seit",
        required=False,
        help_text="Spätere Preisanpassungen rechnen von ihr aus. "
        "Leer: seit Vertragsbeginn oder dem letzten Tarifwechsel.",
    )

    def __init__(self, tariff: Tariff, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.bases = {f"{base.kind}-{base.key}": base for base in possible_bases(tariff)}
        for name, base in self.bases.items():
            field = NumberField(label=base.label, unit=base.unit, required=False)
            if base.general is not None:
                field.widget.attrs["placeholder"] = f"Tarif: {format_number(base.general)}"
            self.fields[name] = field

    @property
    def is_used(self) -> bool:
        return any(field.value() for field in self)

    def clean(self) -> None:
        for name, base in self.bases.items():
            if (number := self.cleaned_data.get(name)) is not None:
                with refusal_as_error(self, name):
                    base.check(number)

    def arguments(self) -> dict[str, Any]:
        given: dict[str, Any] = {"base_prices": {}, "base_values": {}}
        for name, base in self.bases.items():
            if self.cleaned_data[name] is not None:
                given[base.kind][base.key] = self.cleaned_data[name]
        return given | {"bases_since": self.cleaned_data["bases_since"]}


class ContractEditor:
    """A state's three forms. Which inputs and bases there are depends on the chosen version.

    With `data` it checks what was sent. Without, it shows `typed`, which is keyed like `data`.
    """

    def __init__(
        self, head: StateForm, *, data: Mapping[str, str] | None, typed: Mapping[str, Any]
    ) -> None:
        self.head = head
        self.parts: list[forms.Form] = []
        self.shape = ""
        try:
            version = head.fields["version"].clean(head["version"].value())
        except forms.ValidationError:
            return
        tariff, prefix = catalogue.definition(version), _bases_prefix(version.pk)
        self.answers = AnswersForm(tariff, data, initial=_under("in", typed))
        self.bases = BasesForm(tariff, data, initial=_under(prefix, typed), prefix=prefix)
        self.parts = [self.answers, self.bases]
        self.shape = " ".join([str(version.pk), *(i.name for i in self.answers.answers.asked)])

    def is_valid(self) -> bool:
        return all(form.is_valid() for form in [self.head, *self.parts])

    def arguments(self) -> dict[str, Any]:
        inputs = self.answers.answers.texts
        return self.head.cleaned_data | self.bases.arguments() | {"inputs": inputs}


def as_typed(state: ContractState) -> dict[str, Any]:
    """What a clerk would type into the editor to arrive at this state."""
    prefix = _bases_prefix(state.version_id)
    typed: dict[str, Any] = {f"in-{name}": text for name, text in state.inputs.items()}
    for kind in ("base_prices", "base_values"):
        numbers = decimals(getattr(state, kind))
        typed |= {f"{prefix}-{kind}-{key}": number for key, number in numbers.items()}
    if state.has_own_bases:
        typed[f"{prefix}-bases_since"] = format_date(state.bases_since)
    return typed | {"version": state.version_id, "instalment": state.instalment_amount}


class AmendmentForm(GuardedModelForm):
    starts_on = DateField(label="Beginn")
    ends_on = DateField(label="Ende", required=False, help_text=END_HELP)

    class Meta:
        model = Contract
        fields = ["number", "site", "starts_on", "ends_on"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        site: Any = self.fields["site"]
        site.empty_label, site.queryset = None, self.instance.customer.sites.all()

    def clean(self) -> None:
        super().clean()
        starts_on, ends_on = map(self.cleaned_data.get, ("starts_on", "ends_on"))
        if starts_on and ends_on and ends_on < starts_on:
            self.add_error("ends_on", "Das Ende liegt vor dem Beginn.")


class MoveForm(forms.Form):
    version = _version_field("Neue Tarifversion")
    on = DateField(label="Gilt ab")
    drop_own_bases = forms.BooleanField(
        label="Auch Verträge mit eigener Basis umstellen; diese Basis entfällt dann", required=False
    )


def _bases_prefix(version_pk: int) -> str:
    # Bases belong to one version, so choosing another starts with empty fields.
    return f"bases{version_pk}"


def _under(prefix: str, typed: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name.removeprefix(f"{prefix}-"): value
        for name, value in typed.items()
        if name.startswith(f"{prefix}-")
    }
