"""The forms that choose what the file for billing holds, and how it is laid out."""

from collections import Counter
from datetime import date
from typing import Any, cast

from django import forms

from customers.contracts.handover.layouts import OF_CONTRACT, OF_PRICE
from customers.models import BillingLayout, LayoutColumn
from pricing import catalogue
from pricing.common.forms import DateField
from pricing.engine.errors import quoted
from pricing.models import Tariff, TariffVersion

MAX_COLUMNS = 80
SPARE_COLUMNS = 5
FIRST_COLUMNS = ("Vertragsnummer", "gültig ab", "Abschlag", "Schlüssel", "netto", "Hinweis")


class BillingExportForm(forms.Form):
    """This form chooses what the export for billing holds. Its names stand in the address."""

    datum = DateField(label="Preise am")
    bis = DateField(
        label="und alle Änderungen bis",
        required=False,
        help_text="Dann steht jeder Zeitraum, in dem sich nichts ändert, mit seinen Preisen darin.",
    )
    tarif = forms.ModelChoiceField(
        Tariff.objects.filter(versions__published_at__isnull=False).distinct(),
        label="Tarif",
        to_field_name="code",
        empty_label="Alle Tarife",
        required=False,
    )
    aufbau = forms.ModelChoiceField(
        BillingLayout.objects.all(), label="Aufbau", empty_label="Alle Spalten", required=False
    )
    format = forms.ChoiceField(label="Format", choices={"xlsx": "Excel", "csv": "CSV"})

    def clean_bis(self) -> date | None:
        first, last = self.cleaned_data.get("datum"), self.cleaned_data["bis"]
        if first and last and last < first:
            raise forms.ValidationError("Dieser Tag liegt vor dem ersten.")
        return cast(date | None, last)


class ColumnForm(forms.Form):
    """This form is one column of a layout. One without a source is left out."""

    position = forms.IntegerField(label="Platz", required=False, widget=forms.TextInput)
    source = forms.ChoiceField(
        label="Inhalt",
        required=False,
        choices={
            "": "keine Spalte",
            "Zum Vertrag": {name: name for name in OF_CONTRACT},
            "Zu einem Preis": {name: name for name in OF_PRICE},
        },
    )
    price = forms.ChoiceField(label="Preis", required=False)
    heading = forms.CharField(label="Überschrift", max_length=80, required=False)

    def __init__(self, *args: Any, prices: dict[str, str], **options: Any) -> None:
        super().__init__(*args, **options)
        self.fields["price"].choices = {"": "jeder Preis", **prices}  # type: ignore[attr-defined]
        self.fields["position"].widget.attrs["inputmode"] = "numeric"
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label

    def clean(self) -> None:
        has_source = self.cleaned_data.get("source") or self.initial.get("source")
        if self.cleaned_data.get("heading") and not has_source:
            self.add_error("source", "Was soll in dieser Spalte stehen?")


ColumnFormSet = forms.formset_factory(
    ColumnForm, extra=SPARE_COLUMNS, max_num=MAX_COLUMNS, validate_max=True, absolute_max=200
)


class LayoutForm(forms.ModelForm[BillingLayout]):
    """This form edits a layout together with its columns."""

    is_per_contract = forms.TypedChoiceField(
        label="Eine Zeile",
        choices={
            "False": "je Preis eines Vertrags",
            "True": "je Vertrag, die Preise nebeneinander",
        },
        coerce=lambda text: text == "True",
        widget=forms.RadioSelect,
    )

    class Meta:
        model = BillingLayout
        fields = ["name", "is_per_contract"]
        help_texts = {"name": "Etwa der Name Ihres Abrechnungsprogramms."}

    def __init__(self, data: Any, *, instance: BillingLayout) -> None:
        super().__init__(data, instance=instance)
        columns = instance.columns or [LayoutColumn(source=name) for name in FIRST_COLUMNS]
        prices = {column.price: column.price for column in columns if column.price}
        self.columns = ColumnFormSet(
            data,
            prefix="spalte",
            initial=[vars(each) | {"position": place} for place, each in enumerate(columns, 1)],
            form_kwargs={"prices": prices | _price_labels()},
        )

    def clean(self) -> None:
        if not self.columns.is_valid():
            raise forms.ValidationError(
                "Es ist noch nichts gespeichert. Bitte prüfen Sie die Spalten."
            )
        given = [form.cleaned_data for form in self.columns if form.cleaned_data.get("source")]
        given.sort(key=lambda each: MAX_COLUMNS if each["position"] is None else each["position"])
        columns = [self._column(each) for each in given]
        if self.cleaned_data.get("is_per_contract"):  # there, the headings hold the keys
            columns = [each for each in columns if each.price or each.source != "Schlüssel"]
        if not columns:
            raise forms.ValidationError("Bitte wählen Sie mindestens eine Spalte.")
        title, count = Counter(column.title for column in columns).most_common(1)[0]
        if count > 1:
            raise forms.ValidationError(f"Die Überschrift {quoted(title)} steht doppelt.")
        self.instance.columns = columns

    def _column(self, given: dict[str, Any]) -> LayoutColumn:
        names_a_price = self.cleaned_data.get("is_per_contract") and given["source"] in OF_PRICE
        price = given["price"] if names_a_price else ""
        return LayoutColumn(source=given["source"], heading=given["heading"], price=price)


def _price_labels() -> dict[str, str]:
    """Each recurring component by its code, and each row of a table by its key."""
    labels = {}
    for version in TariffVersion.objects.published().select_related("tariff"):
        tariff = catalogue.definition(version).recurring_part
        for place in tariff.places():
            component = place.component
            labels[component.code] = f"{component.label} ({component.code})"
            if len(component.rows) > 1:
                labels[place.key] = f"{tariff.place_label(place)} ({place.key})"
    return dict(sorted(labels.items()))
