"""The price table of a component and the table of a factor."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from pricing.engine.errors import Refusal
from pricing.engine.tables import PRICING_LABELS, Pricing, Table
from pricing.engine.tariff import Input, InputKind
from pricing.models import Component, Control, Factor, FactorRow, PriceRow
from pricing.tariffs.cells import price_text, read_price
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.forms.fields import SuggestingInput, UpperBoundField
from pricing.tariffs.forms.rows import RowForm, RowSet
from pricing.tariffs.tables import bound_faults

BOUNDED = (Table.BAND.value, Table.GRADUATED.value)
BLANK_ROWS = 3


class ControlForm(RowForm):
    """This row takes the figures that the supplier's sheet prints for one price."""

    class Meta(RowForm.Meta):
        model = Control
        fields = ["on", "net", "gross", "monthly"]

    def clean(self) -> None:
        if not self.errors and all(self.cleaned_data[n] is None for n in self.Meta.fields[1:]):
            self.add_error("net", "Bitte den gedruckten Wert angeben.")


class TableRowForm(RowForm):
    """This row has an upper bound, an option or neither, as its table's kind demands."""

    up_to = UpperBoundField(label="bis einschließlich", required=False)
    option = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, source: Input | None, is_bounded: bool, **options: Any) -> None:
        super().__init__(*args, **options)
        self.source = source
        if not is_bounded:
            del self.fields["up_to"]
        if source is None:
            del self.fields["option"]

    @property
    def option_label(self) -> str:
        return self.source.option_label(self["option"].value()) if self.source else ""

    def clean_option(self) -> str:
        option = self.cleaned_data["option"]
        if self.source and option not in [known.value for known in self.source.options]:
            raise ValidationError("Diese Auswahl gibt es nicht mehr.")
        return option


class FactorRowForm(TableRowForm):
    """This row edits one multiplier of a factor."""

    class Meta(RowForm.Meta):
        model = FactorRow
        fields = ["up_to", "option", "value"]


class PriceRowForm(TableRowForm):
    """This row edits one price, with its control figures."""

    price = forms.CharField(
        label="Preis",
        required=False,
        widget=SuggestingInput([text for p, text in PRICING_LABELS.items() if p != Pricing.FIXED]),
    )

    class Meta(RowForm.Meta):
        model = PriceRow
        fields = ["up_to", "option", "label"]

    def __init__(self, data: QueryDict | None, *, unit: str, **options: Any) -> None:
        super().__init__(data, **options)
        row, self.unit = self.instance, unit
        self.initial["price"] = price_text(row.pricing, row.price)
        if "up_to" not in self.fields and not row.label:
            del self.fields["label"]
        controls = list(row.controls.all()) if row.pk else []
        self.controls = RowSet(ControlForm, data, controls, prefix=f"{self.prefix}-controls")

    @property
    def is_blank(self) -> bool:
        return super().is_blank and not self.controls.filled

    def clean(self) -> None:
        row = self.instance
        try:
            row.pricing, row.price = read_price(self.cleaned_data.get("price", ""), unit=self.unit)
        except Refusal as refusal:
            self.add_error("price", str(refusal))

    def is_valid(self) -> bool:
        return super().is_valid() & self.controls.is_valid()


class TableOwnerForm(PartForm):
    """This form holds a table of each kind, so that trying another loses nothing typed."""

    by_choice = forms.ChoiceField(label="Auswahl nach", required=False)

    def set_up_tables(
        self, form_class: type[TableRowForm], inputs: Sequence[Input], **options: Any
    ) -> None:
        owner: Component | Factor = self.instance
        stored = list(owner.rows.all()) if owner.pk else []
        model = form_class._meta.model
        assert model is not None

        def table(key: str, rows: list[Any], source: Input | None = None) -> RowSet[Any]:
            # Tables out of sight are bound too, but not judged. One that is not posted at all
            # belongs to an input that was added since the page was opened.
            is_active = key == self._posted_key()
            rows_set = RowSet(
                form_class,
                self.data if key in self.data else None,  # type: ignore[arg-type]
                rows,
                prefix=key,
                source=source,
                is_bounded=key == "bounded",
                **options,
            )
            for form in () if is_active else rows_set:
                form.errors.clear()
            return rows_set

        choices = [item for item in inputs if item.kind is InputKind.CHOICE]
        self.fields["by_choice"].choices = [(i.name, i.label) for i in choices]  # type: ignore[attr-defined]
        self.choice_keys = {item.name: f"choice{n}" for n, item in enumerate(choices)}
        own = {owner.table: stored}
        self.flat = table("flat", own.get(Table.FLAT, [])[:1] or [model()])
        bounded = stored if owner.table in BOUNDED else []
        self.bounded = table("bounded", bounded or [model() for _ in range(BLANK_ROWS)])
        self.by_option = {}
        for item in choices:
            rows = {r.option: r for r in own.get(Table.CHOICE, []) if owner.by == item.name}
            listed = [rows.get(o.value) or model(option=o.value) for o in item.options]
            self.by_option[item.name] = table(self.choice_keys[item.name], listed, item)
        if owner.table == Table.CHOICE:
            self.initial.update(by_choice=owner.by, by="")

    @property
    def rows(self) -> RowSet[Any] | None:
        """The table that was chosen."""
        tables = [self.flat, self.bounded, *self.by_option.values()]
        return next((table for table in tables if table.prefix == self._posted_key()), None)

    def check_table(self) -> None:
        if self.cleaned_data.get("table") == Table.CHOICE:
            self.cleaned_data["by"] = self.cleaned_data.get("by_choice", "")
        rows = self.rows
        if rows is None and not self.by_option:
            self.add_error("table", "Dafür braucht der Tarif zuerst eine Eingabe mit Auswahl.")
        elif rows is None or not rows.filled:
            self.add_error("table", "Bitte füllen Sie unten mindestens eine Zeile aus.")
        elif not rows.is_valid() or not self._has_ordered_bounds(rows):
            self.add_error(None, "Bitte prüfen Sie die markierten Zeilen der Tabelle.")

    def _has_ordered_bounds(self, rows: RowSet[Any]) -> bool:
        faults = list(bound_faults(rows.records)) if rows is self.bounded else []
        for position, message in faults:
            rows.filled[position].add_error("up_to", message)
        return not faults

    def _posted_key(self) -> str:
        shape = self.data.get("table")
        if shape == Table.CHOICE:
            return self.choice_keys.get(self.data.get("by_choice", ""), "")
        return "bounded" if shape in BOUNDED else "flat"
