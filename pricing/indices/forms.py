"""Typing index values, and confirming the doubtful ones."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from pricing.common.forms import DateField
from pricing.common.spreadsheets.units import same_unit
from pricing.common.staleness import SeenField
from pricing.engine.errors import Refusal, quoted
from pricing.engine.indices import Need
from pricing.engine.periods import Frequency, Period
from pricing.indices.files import IndexReading
from pricing.indices.files.cells import NO_VALUE, Figure, read_value, split_figure
from pricing.indices.values import ValueEntry, ValueReview

Data = Mapping[str, Any] | None


class ReadingField(forms.Field):
    """This field takes `105,7`, `105,7 p` for a provisional value, and `18,08 €/h` in that unit."""

    widget = forms.TextInput(attrs={"autocomplete": "off", "maxlength": "40", "class": "reading"})

    def __init__(self, *, unit: str = "", **options: Any) -> None:
        super().__init__(**options)
        self.unit = unit

    def to_python(self, value: str | None) -> IndexReading | None:
        if (text := (value or "").strip()) in NO_VALUE:
            return None
        try:
            return read_value(_typed_figure(text, self.unit))
        except Refusal as refusal:
            raise ValidationError("%(cause)s", params={"cause": refusal}) from refusal

    def has_changed(self, initial: object, data: object) -> bool:
        return str(initial or "") != str(data or "").strip()


class ValuesForm(forms.Form):
    """This form has a field for each of the `stored` entries, whose readings may be None.

    Only fields that the user touched are saved, so an old page never undoes a colleague's work.
    """

    def __init__(self, data: Data, *, stored: Iterable[ValueEntry], is_editable: bool) -> None:
        super().__init__(data)
        self.stored = {_field_name(entry.need): entry for entry in stored}
        for name, entry in self.stored.items():
            field = ReadingField(
                label=f"{entry.series}, {entry.period}",
                unit=entry.series.unit,
                initial=str(entry.reading or ""),
                required=False,
                show_hidden_initial=True,
            )
            field.widget.attrs |= {"aria-label": field.label, "readonly": not is_editable}
            self.fields[name] = field

    def field_for(self, need: Need) -> forms.BoundField:
        return self[_field_name(need)]

    def entries(self) -> list[ValueEntry]:
        return [
            ValueEntry(old.series, old.base_year, old.period, self.cleaned_data[name])
            for name in self.changed_data
            if (old := self.stored.get(name))
        ]


class DatedValuesForm(ValuesForm):
    """This form also takes a new value with its day, since days cannot be laid out ahead."""

    new_day = DateField(label="Neuer Wert gilt ab", required=False)
    new_reading = ReadingField(label="Neuer Wert", required=False)

    def __init__(self, data: Data, *, like: ValueEntry, **options: Any) -> None:
        super().__init__(data, **options)
        self.like = like
        self.fields["new_reading"].unit = like.series.unit  # type: ignore[attr-defined]
        if like.series.frequency == Frequency.DAILY:
            self.fields["new_day"].label = "Tag des neuen Werts"

    def clean(self) -> None:
        given = [name for name in ("new_day", "new_reading") if self.cleaned_data.get(name)]
        if len(given) == 1 and not self.errors:
            missing = "new_reading" if given == ["new_day"] else "new_day"
            self.add_error(missing, "Ein neuer Wert braucht Datum und Zahl.")

    def entries(self) -> list[ValueEntry]:
        entries = super().entries()
        if day := self.cleaned_data["new_day"]:
            period, reading = Period(day, Frequency.DATED), self.cleaned_data["new_reading"]
            entries.append(ValueEntry(self.like.series, self.like.base_year, period, reading))
        return entries


class ConfirmationForm(forms.Form):
    """This form asks what a review leaves open. An answer counts only for the review shown."""

    seen = SeenField()
    jumps_confirmed = forms.BooleanField(
        label="Ich habe die ungewöhnlichen Werte mit der Quelle verglichen. Sie stimmen.",
        error_messages={"required": "Bitte die Werte berichtigen oder bestätigen."},
    )
    reason = forms.CharField(
        label="Grund der Änderung",
        max_length=300,
        help_text="Steht mit dem alten Wert im Verlauf.",
        error_messages={"required": "Bitte kurz angeben, warum sich gespeicherte Werte ändern."},
    )

    def __init__(
        self, data: Mapping[str, Any], review: ValueReview, *, is_sent: bool = True
    ) -> None:
        initial = {"seen": review.fingerprint, "reason": data.get("reason")}
        is_answer, self.notice = is_sent and "seen" in data, ""
        try:
            if is_answer:
                review.check_is_as_seen(data["seen"])
        except Refusal as refusal:
            is_answer, self.notice = False, str(refusal)
        super().__init__(data if is_answer else None, initial=initial, use_required_attribute=False)
        self.review = review
        if not review.jumps:
            del self.fields["jumps_confirmed"]
        if not review.needs_reason:
            del self.fields["reason"]

    def answers(self) -> dict[str, Any] | None:
        """Return the arguments for `save_values`, or None while something is open."""
        if not self.review.doubtful:
            return {"seen": self.review.fingerprint}
        return self.cleaned_data if self.is_valid() else None


class PasteForm(forms.Form):
    """This form takes a table that was copied from elsewhere, for the preview."""

    table = forms.CharField(
        label="Tabelle mit Zeiträumen und Werten",
        strip=False,
        widget=forms.Textarea(attrs={"rows": 4, "placeholder": "01/2025\t117,3\n02/2025\t117,8"}),
        help_text="Aus Excel oder von einer Webseite kopiert. Sie sehen zuerst eine Vorschau.",
    )


def _typed_figure(text: str, unit: str) -> Figure:
    """A field has its series' unit, so another one typed into it is refused, not dropped."""
    if unit:
        text = re.sub(rf"(?<=\d) ?{re.escape(unit)}(?= |$)", "", " ".join(text.split()))
    figure = split_figure(text)
    if figure.unit and not same_unit(figure.unit, unit):
        wanted = f"zählt in {unit}" if unit else "hat keine Einheit"
        raise Refusal(f"{quoted(text)} passt nicht: Die Reihe {wanted}.")
    return figure


def _field_name(need: Need) -> str:
    return f"{need.series}_{need.base_year or ''}_{need.period.key}"
