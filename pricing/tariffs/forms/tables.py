"""The price table of a component and the table of a factor."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any, ClassVar

from django import forms
from django.http import QueryDict

from pricing.engine.errors import Refusal
from pricing.engine.numbers import parse_number
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Input, InputKind
from pricing.engine.vat import Basis
from pricing.models import Component, Control, Factor, FactorRow, PriceRow
from pricing.tariffs.cells import price_text, read_price
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.forms.fields import UpperBoundField
from pricing.tariffs.forms.rows import RowForm, RowSet
from pricing.tariffs.parts import RowWithControls
from pricing.tariffs.standing import RowStanding
from pricing.tariffs.tables import bound_faults

BOUNDED = (Table.BAND.value, Table.GRADUATED.value)
UNDECIDED = "undecided"  # rows with bounds were pasted, which do not tell bands from zones
_FIGURE = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})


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

    def __init__(self, *args: Any, owner: "TableOwnerForm", **options: Any) -> None:
        super().__init__(*args, **options)
        self.owner = owner
        self.lower_bound = ""

    @property
    def option_label(self) -> str:
        source = self.owner.source
        return source.option_label(self.instance.option) if source else ""

    @property
    def title(self) -> str:
        position = self.owner.rows.forms.index(self) + 1
        return f"Zeile {position}" if self.owner.is_bounded else self.option_label

    def full_clean(self) -> None:
        self.fields["up_to"].counted_in = self.owner.bound_unit  # type: ignore[attr-defined]
        super().full_clean()

    def clean(self) -> None:
        if not self.owner.is_bounded:
            self.drop("up_to")


class FactorRowForm(TableRowForm):
    """This row edits one multiplier of a factor."""

    class Meta(RowForm.Meta):
        model = FactorRow
        fields = ["up_to", "value"]


class PriceRowForm(TableRowForm):
    """This row has a net and a gross column, as the sheet does.

    The side that the component states is the price. A figure on the other is a control figure.
    """

    net = forms.CharField(label="netto", required=False, widget=_FIGURE)
    gross = forms.CharField(label="brutto", required=False, widget=_FIGURE)

    class Meta(RowForm.Meta):
        model = PriceRow
        fields = ["up_to", "lump_sum", "label"]
        labels = {"label": "Bezeichnung der Zeile"}

    def __init__(self, data: QueryDict, **options: Any) -> None:
        super().__init__(data, **options)
        row = self.instance
        controls = list(row.controls.all()) if row.pk else []
        self.printed = Control()
        if row.pk:
            stated = row.component.stated
            self.initial[stated] = price_text(row.pricing, row.price)
            if controls and _is_only_other_side(controls[0], stated):
                self.printed = controls.pop(0)
                other = _other(stated)
                self.initial[other] = price_text("fixed", getattr(self.printed, other))
        self.controls = RowSet(ControlForm, data, controls, prefix=f"{self.prefix}-controls")
        self.standing: RowStanding | None = None

    @property
    def is_blank(self) -> bool:
        return super().is_blank and not self.controls.filled

    @property
    def unit(self) -> str:
        is_lump_sum = self["lump_sum"].data and self.owner.takes_lump_sums
        return self.owner.lump_sum_unit if is_lump_sum else self.owner.price_unit

    def subforms(self) -> Sequence[PartForm]:
        return self.controls.filled

    def clean(self) -> None:
        super().clean()
        if not self.owner.takes_lump_sums:
            self.drop("lump_sum")
        row, stated = self.instance, self.owner.side
        try:
            row.pricing, row.price = self._read(stated)
        except Refusal as refusal:
            hint = f"Diese Preise sind {Basis(stated).label} angegeben. "
            is_on_other_side = self[_other(stated)].text and not self[stated].text
            self.add_error(stated, f"{hint if is_on_other_side else ''}{refusal}")
        self.printed.net = self.printed.gross = None
        if self[_other(stated)].text:
            try:
                setattr(self.printed, _other(stated), self._read(_other(stated))[1])
            except Refusal as refusal:
                self.add_error(_other(stated), str(refusal))

    @property
    def entry(self) -> RowWithControls:
        is_printed = (self.printed.net, self.printed.gross) != (None, None)
        printed = [self.printed] if is_printed else []
        return RowWithControls(self.instance, [*printed, *self.controls.records])

    def _read(self, side: str) -> tuple[Pricing, Decimal | None]:
        return read_price(self[side].text, unit=self.unit, side=Basis(side))

    def show(self, standing: RowStanding) -> None:
        """Put what the price comes to on the other side into that column, in grey."""
        self.standing = standing
        if standing.typed:
            other = _other(self.owner.side)
            figure = standing.typed.on(Basis(other))
            self.fields[other].widget.attrs["placeholder"] = price_text("fixed", figure)


def _other(side: str) -> str:
    return Basis.GROSS.value if side == Basis.NET else Basis.NET.value


def _is_only_other_side(control: Control, stated: str) -> bool:
    return control.on is None and control.monthly is None and getattr(control, stated) is None


class TableOwnerForm(RowForm):
    """This form holds a table. Its `shape` is the table's kind and input: `band:leistung_kw`.

    The rows of other shapes stay on the page unseen, so that trying one loses nothing typed.
    """

    row_form: ClassVar[type[TableRowForm]]
    plain_shapes: ClassVar[dict[str, str]]  # those that name no input

    shape = forms.ChoiceField(label="Art der Tabelle")

    # What price rows ask of their owner.
    price_unit: str = ""
    side: str = Basis.NET.value
    takes_lump_sums: bool = False
    lump_sum_unit: str = ""

    def set_up_table(self, inputs: Sequence[Input]) -> None:
        """Work out the table's shape from the page, and give it its rows."""
        owner: Component | Factor = self.instance
        self.inputs = inputs
        by_input = {shape: item for item in inputs if (shape := _shape_by(item))}
        self.initial["shape"] = f"{owner.table}:"
        if f"{owner.table}:{owner.by}" in by_input:
            self.initial.update(shape=f"{owner.table}:{owner.by}", by="")
        shape = self["shape"].text
        self.table, _, self.by_name = shape.partition(":")
        self.picker = by_input.get(shape)
        self.source = self.picker if self.table == Table.CHOICE else None
        self.is_bounded = self.table in (*BOUNDED, UNDECIDED)
        self.set_choices("shape", self._shapes(by_input))
        self.rows = self._option_rows(self.source) if self.source else self._own_rows()
        for above, row in pairwise(self.rows.forms):
            row.lower_bound = _as_number(above["up_to"].text)
        if self.rows.forms[1:]:
            self.rows.forms[-1].fields["up_to"].widget.attrs["placeholder"] = "offen"

    @property
    def bound_unit(self) -> str:
        """What the table's bounds count in."""
        return self.picker.unit if self.picker else ""

    @property
    def active_rows(self) -> list[Any]:
        """The rows that count: all that are filled in, but of a flat table only the first."""
        is_single = not (self.is_bounded or self.source)
        candidates = self.rows.forms[:1] if is_single else self.rows.forms
        return [row for row in candidates if not row.is_blank]

    @property
    def parked_rows(self) -> list[tuple[str, str]]:
        return self.parked("rows", drawn=[self.rows.prefix])

    def subforms(self) -> Sequence[PartForm]:
        return self.active_rows

    def check_table(self) -> None:
        """Take the shape into the record, and judge the bounds together."""
        if self.table == UNDECIDED:
            self.require("shape", "Sind das Zonen oder eine Staffel? Das ändert den Betrag.")
        if "shape" in self.errors:
            return
        self.instance.table = self.table
        if self.picker:
            self.drop("by")
            self.cleaned_data["by"] = self.by_name
        rows = self.active_rows
        if self.is_bounded and all("up_to" not in row.errors for row in rows):
            for position, message in bound_faults([row.instance for row in rows]):
                rows[position].add_error("up_to", message)

    def _shapes(self, by_input: dict[str, Input]) -> list[tuple[str, str]]:
        named = {
            shape: f"{'je' if item.kind is InputKind.CHOICE else 'Staffel nach'} {item.label}"
            for shape, item in by_input.items()
        }
        asked = {f"{UNDECIDED}:": "Zonen oder Staffel?"} if self.table == UNDECIDED else {}
        return list((asked | self.plain_shapes | named).items())

    def _stored_rows(self, *tables: str) -> list[Any]:
        owner = self.instance
        return list(owner.rows.all()) if owner.pk and owner.table in tables else []

    def _own_rows(self) -> RowSet[Any]:
        stored = self._stored_rows(Table.FLAT, *BOUNDED)
        prefix, at_least = self.add_prefix("rows"), 1
        if self.is_bounded and not stored:
            at_least = 2
        data: Any = self.data
        return RowSet(self.row_form, data, stored, prefix=prefix, at_least=at_least, owner=self)

    def _option_rows(self, source: Input) -> RowSet[Any]:
        model: Any = self.row_form._meta.model
        stored = self._stored_rows(Table.CHOICE) if self.instance.by == source.name else []
        by_option = {row.option: row for row in stored}
        values = [option.value for option in source.options]
        return RowSet(
            self.row_form,
            self.data,  # type: ignore[arg-type]
            [by_option.get(value) or model(option=value) for value in values],
            prefix=self.add_prefix(f"rows_{source.name}"),
            tokens=values,
            owner=self,
        )


def _shape_by(item: Input) -> str:
    if item.kind is InputKind.FLAG:
        return ""
    return f"{Table.CHOICE if item.kind is InputKind.CHOICE else Table.BAND}:{item.name}"


def _as_number(bound: str) -> str:
    """The row below repeats a bound only where it was typed as a plain number."""
    try:
        parse_number(bound, mark=",")
    except Refusal:
        return "…" if bound else ""
    return bound
