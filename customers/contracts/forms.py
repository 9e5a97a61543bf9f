"""The forms that make, change, move and export contracts."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms

from customers.contracts.overlap_forms import OverlapField
from customers.contracts.own_terms_forms import OwnTermsForms, under
from customers.contracts.restating import terms_so_far
from customers.contracts.states import checked_instalment
from customers.contracts.timelines import Timelines
from customers.models import Contract, ContractState, Customer, Site
from customers.models.numbers import NUMBER_LENGTH
from customers.own_fields import OwnFieldsForm
from pricing import catalogue
from pricing.common.forms import DateField
from pricing.common.overwriting import GuardedForm, GuardedModelForm
from pricing.engine.contracts.duration import Duration
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal
from pricing.fields import NumberField
from pricing.models import TariffVersion
from pricing.models.tariffs import DURATION_FIELDS
from pricing.suppliers.firm import SITE
from pricing.tariffs.answers import AnswersForm

END_HELP = "Der letzte Tag. Leer lassen, wenn der Vertrag weiterläuft oder sich verlängert."


def _version_field(label: str) -> forms.ModelChoiceField[TariffVersion]:
    versions = TariffVersion.objects.published().select_related("tariff")
    return forms.ModelChoiceField(
        versions.order_by("tariff__name", "-starts_on"), label=label, empty_label="Bitte wählen"
    )


def _drop_own_bases_field() -> forms.BooleanField:
    return forms.BooleanField(
        label="Eigene Preise und Basis nicht übernehmen",
        required=False,
        help_text="Dann gelten die allgemeinen Preise der neuen Version. Nachlässe und freie "
        "Positionen bleiben in jedem Fall.",
    )


def contract_number_field() -> forms.CharField:
    """Return the field for the number of a new contract."""
    return forms.CharField(
        label="Vertragsnummer",
        max_length=NUMBER_LENGTH,
        required=False,
        help_text="Leer lassen für die nächste freie Nummer.",
    )


class InstalmentField(NumberField):
    """This optional field takes the gross amount of one payment."""

    def __init__(self, **options: Any) -> None:
        super().__init__(label="Abschlag (brutto)", places=2, unit="€", required=False, **options)

    def clean(self, value: Any) -> Decimal | None:
        amount = super().clean(value)
        try:
            return None if amount is None else checked_instalment(amount)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal


class StateForm(forms.Form):
    """This form holds what a new contract and a change have in common."""

    starts_on = DateField(label="Änderung gilt ab")
    version = _version_field("Tarifversion")
    instalment = InstalmentField()
    allow_overlap = OverlapField()


class NewContractForm(StateForm):
    """This form is the head of the editor for a new contract."""

    starts_on = DateField(label="Beginn")
    ends_on = DateField(label="Ende", required=False, help_text=END_HELP)
    site = forms.ModelChoiceField(Site.objects.none(), label=SITE, required=False)
    number = contract_number_field()

    field_order = ["version", "site", "starts_on", "ends_on", "instalment", "number"]

    def __init__(self, *args: Any, customer: Customer, **options: Any) -> None:
        super().__init__(*args, **options)
        site: Any = self.fields["site"]
        site.empty_label, site.queryset = "Wie die Anschrift des Kunden", customer.sites.all()
        if customer.has_post_box:
            site.empty_label, site.required = "Bitte wählen", True
            site.help_text = "Ein Postfach ist keine Lieferstelle. Legen Sie eine beim Kunden an."


class ChangeForm(GuardedForm, StateForm):
    """This form is the head of the editor for a change or a move."""

    drop_own_bases = _drop_own_bases_field()

    def __init__(self, *args: Any, contract: Contract, **options: Any) -> None:
        super().__init__(*args, **options)
        self.guard(ContractState.history.filter(contract=contract))


class ContractEditor:
    """The editor holds a state's forms. The chosen version decides on inputs and own terms.

    With `data` it checks what was sent. Without, it shows `typed`, which is keyed like `data`.
    """

    def __init__(
        self,
        head: StateForm,
        *,
        latest: ContractState | None,
        data: Mapping[str, str] | None,
        typed: Mapping[str, Any],
    ) -> None:
        self.head, self.latest = head, latest
        self.parts: list[forms.Form] = []
        self.shape, self.is_move = "", False
        try:
            version = head.fields["version"].clean(head["version"].value())
        except forms.ValidationError:
            return
        book = catalogue.price_book(version)
        self.is_move = latest is not None and latest.version_id != version.pk
        kept = latest.own if latest else OwnTerms()
        self.answers = AnswersForm(book.tariff, data, initial=under("in", typed))
        self.own = OwnTermsForms(
            book,
            version_pk=version.pk,
            kept=kept.extras_alone if self.is_move else kept,
            data=data,
            typed=typed,
        )
        self.parts = [self.answers, *self.own.all]
        self.shape = " ".join([str(version.pk), *(i.name for i in self.answers.answers.asked)])

    def is_valid(self) -> bool:
        validities = [form.is_valid() for form in [self.head, *self.parts]]
        if not all(validities):
            return False
        for form in self.own.discounts:
            form.check_end(starts_on=self.head.cleaned_data["starts_on"])
        return all(form.is_valid() for form in self.own.discounts)

    def arguments(self) -> dict[str, Any]:
        """Return those of `create_contract`, or of a `Change`."""
        given = self.head.cleaned_data
        version = given["version"]
        so_far = terms_so_far(
            None if self.is_move else self.latest,  # on a move, all that is typed is new
            Timelines(),
            version_id=version.pk,
            starts_on=max(given["starts_on"], version.starts_on),
        )
        return given | {"inputs": self.answers.answers.texts, "own": self.own.terms(so_far)}


def as_typed(state: ContractState, *, instalment: Decimal | None) -> dict[str, Any]:
    """Return what a clerk would type into the editor to arrive at this state."""
    typed: dict[str, Any] = {f"in-{name}": text for name, text in state.inputs.items()}
    typed |= OwnTermsForms.as_typed(Timelines().terms_shown(state), version_pk=state.version_id)
    return typed | {"version": state.version_id, "instalment": instalment}


class AmendmentForm(OwnFieldsForm, GuardedModelForm):
    """This form edits what has no date of its own: number, site, duration and own fields."""

    starts_on = DateField(label="Beginn")
    ends_on = DateField(label="Ende", required=False, help_text=END_HELP)
    term_starts_on = DateField(
        label="Laufzeit zählt ab", required=False, help_text="Leer lassen, wenn ab dem Beginn."
    )
    allow_overlap = OverlapField()

    class Meta:
        model = Contract
        fields = ["number", "site", "starts_on", "ends_on", *DURATION_FIELDS, "term_starts_on"]

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        site: Any = self.fields["site"]
        site.empty_label, site.queryset = None, self.instance.customer.sites.all()

    def clean(self) -> None:
        super().clean()
        starts_on, ends_on = map(self.cleaned_data.get, ("starts_on", "ends_on"))
        if starts_on and ends_on and ends_on < starts_on:
            self.add_error("ends_on", "Das Ende liegt vor dem Beginn.")

    def arguments(self) -> dict[str, Any]:
        """Return those of `amend_contract`."""
        given = dict(self.cleaned_data)
        duration = Duration(**{name: given.pop(name) for name in DURATION_FIELDS})
        return given | {"duration": duration, "own_fields": self.instance.own_fields}


class MoveForm(forms.Form):
    """This form asks to which version many contracts move, and when."""

    version = _version_field("Neue Tarifversion")
    on = DateField(label="Gilt ab")
    drop_own_bases = _drop_own_bases_field()
