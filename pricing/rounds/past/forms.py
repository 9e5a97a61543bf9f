"""The table of past prices as a form, and the form that fills it from a spreadsheet."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.common.spreadsheets.reader import check_size
from pricing.common.staleness import SeenField
from pricing.engine.book import PriceBook
from pricing.engine.errors import Refusal
from pricing.engine.records import Record
from pricing.engine.rounding import places_of
from pricing.engine.vat import Basis
from pricing.fields import NumberField
from pricing.rounds.forms import REASON_LENGTH
from pricing.rounds.past.columns import Column, columns_of, shown_price, stated_price
from pricing.rounds.past.operations import StatedDay
from pricing.rounds.past.reading import MOST_DAYS, ReadTable, read_table

EMPTY_LINES = 3


class HeadForm(forms.Form):
    """This form holds what goes for the whole table."""

    side = forms.TypedChoiceField(
        label="Die Preise sind",
        choices={Basis.NET.value: "netto", Basis.GROSS.value: "brutto, zum damaligen Steuersatz"},
        coerce=Basis,
    )
    reason = forms.CharField(label="Grund der Korrektur", max_length=REASON_LENGTH, required=False)
    seen = SeenField()


class DayForm(forms.Form):
    """This form is one line: a day, and the prices and index values that are known for it."""

    on = DateField(label="gültig ab", required=False)

    def __init__(self, *args: Any, columns: Sequence[Column], **options: Any) -> None:
        super().__init__(*args, **options)
        self.columns = columns
        for column in columns:
            base = column.place.row.price if column.place else None
            self.fields[column.name] = NumberField(
                label=column.label,
                required=False,
                places=None if base is None else places_of(base),
                unit=column.unit if column.place else "",
            )
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        if self.figures and not self.cleaned_data.get("on") and "on" not in self.errors:
            self.add_error("on", "Ab wann galten diese Preise?")

    @property
    def figures(self) -> list[tuple[Column, Decimal]]:
        typed = ((column, self.cleaned_data.get(column.name)) for column in self.columns)
        return [(column, figure) for column, figure in typed if figure is not None]


DayForms = forms.formset_factory(
    DayForm, extra=EMPTY_LINES, max_num=MOST_DAYS, absolute_max=MOST_DAYS + EMPTY_LINES
)


class PastTable:
    """This is the whole table, with the recorded rounds of a book or with what was typed."""

    def __init__(
        self, book: PriceBook, *, data: Any = None, seen: str, read: ReadTable | None = None
    ) -> None:
        self.book, self.columns = book, columns_of(book.tariff)
        sides = {column.place.component.stated for column in self.columns if column.place}
        self.side = (read and read.side) or (Basis.GROSS if sides == {Basis.GROSS} else Basis.NET)
        lines = {on: dict(self._cells(on, record)) for on, record in book.records.items()}
        for on, figures in read.figures.items() if read else ():
            lines[on] = lines.get(on, {}) | figures
        self.head = HeadForm(data, initial={"side": self.side.value, "seen": seen})
        self.days = DayForms(
            data,
            initial=None if data else [{"on": on} | lines[on] for on in sorted(lines)],
            form_kwargs={"columns": self.columns},
        )

    def is_valid(self) -> bool:
        return all([self.head.is_valid(), self.days.is_valid()])

    def stated(self) -> list[StatedDay]:
        """Return the lines that have figures, with each price on the side that its row states."""
        return [self._stated(form) for form in self.days if form.figures]

    def _stated(self, form: DayForm) -> StatedDay:
        on, figures = form.cleaned_data["on"], form.figures
        return StatedDay(
            on=on,
            prices={c.place.key: self._price(c, typed, on) for c, typed in figures if c.place},
            values={key: typed for column, typed in figures for key in column.value_keys},
        )

    def _price(self, column: Column, typed: Decimal, on: date) -> Decimal:
        """A cell that was left as it was shown keeps the stored price to its last place."""
        assert column.place
        side, day = self.head.cleaned_data["side"], max(on, self.book.tariff.starts_on)
        stored = self.book.records.get(on, Record()).prices.get(column.place.key)
        if stored is not None and shown_price(self.book, column.place, stored, side, day) == typed:
            return stored
        return stated_price(self.book, column.place, typed, side, day)

    def _cells(self, on: date, record: Record) -> Iterator[tuple[str, Decimal]]:
        for column in self.columns:
            if column.place and (price := record.prices.get(column.place.key)) is not None:
                yield column.name, shown_price(self.book, column.place, price, self.side, on)
            yield from (
                (column.name, record.values[k]) for k in column.value_keys if k in record.values
            )


class SourceForm(forms.Form):
    """This form takes a table as pasted text or as a file. It saves nothing."""

    table = forms.CharField(
        label="Aus Excel oder Word einfügen",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5}),
    )
    file = forms.FileField(label="oder als Datei wählen", required=False)

    def __init__(self, data: Any, files: Mapping[str, Any] | None, *, book: PriceBook) -> None:
        super().__init__(data, files)  # type: ignore[arg-type]
        self.book = book
        self.read: ReadTable | None = None

    def clean(self) -> None:
        upload, pasted = self.cleaned_data.get("file"), self.cleaned_data.get("table", "")
        if self.errors:
            return
        try:
            if not (upload or pasted.strip()):
                raise Refusal("Bitte fügen Sie eine Tabelle ein, oder wählen Sie eine Datei.")
            check_size(upload.size if upload else 0)
            self.read = read_table(
                upload.read() if upload else pasted, columns_of(self.book.tariff)
            )
        except Refusal as refusal:
            raise forms.ValidationError("%(cause)s", params={"cause": refusal}) from refusal
