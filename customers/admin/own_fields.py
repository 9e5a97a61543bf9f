"""The settings page on which own fields are defined."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from customers.exchange.combined import CombinedReader
from customers.exchange.contracts import ContractReader
from customers.exchange.holder_columns import holder_key
from customers.exchange.own_columns import own_key
from customers.models import OwnField
from customers.own_fields import delete_own_field, records_with, save_own_field
from pricing.common.admin import ModelAdmin
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import quoted
from pricing.engine.numbers import format_number


class OwnFieldForm(forms.ModelForm):
    """This form refuses a label that a list's column could not be told by."""

    def clean_label(self) -> str:
        label = " ".join(self.cleaned_data["label"].split())
        if not any(map(str.isalpha, label)):
            raise forms.ValidationError("Der Name braucht mindestens einen Buchstaben.")
        itself = own_key(self.instance)
        for target in (*ContractReader().targets, *CombinedReader().targets):
            headings = map(plain, (target.label, *target.synonyms, *target.vague_synonyms))
            if plain(label) in headings and target.key not in (itself, holder_key(itself)):
                raise forms.ValidationError(
                    f"In Listen steht diese Überschrift schon für {quoted(target.label)}. "
                    "Bitte wählen Sie einen anderen Namen."
                )
        return label


@admin.register(OwnField)
class OwnFieldAdmin(ModelAdmin):
    """This admin adds, renames and deletes own fields."""

    form = OwnFieldForm
    actions = None
    list_display = ["label", "subject", "key", "filled"]
    empty_hint = (
        "Eigene Felder halten fest, was Ihnen fehlt: Zählernummer, Flurstück, Buchungszeichen."
    )

    def get_readonly_fields(self, request: HttpRequest, obj: OwnField | None = None) -> list[str]:
        return ["subject", "key"] if obj else []

    @admin.display(description="Ausgefüllt")
    def filled(self, field: OwnField) -> str:
        return format_number(records_with(field).count())

    def save_model(self, request: HttpRequest, obj: OwnField, form: Any, change: bool) -> None:
        save_own_field(field=obj)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        named, counts, *rest = super().get_deleted_objects(objs, request)
        values = sum(records_with(field).count() for field in objs)
        return named, {**counts, "Einträge in diesem Feld": values}, *rest

    def delete_model(self, request: HttpRequest, obj: OwnField) -> None:
        delete_own_field(field=obj)
