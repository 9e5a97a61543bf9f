"""What is asked before a version is published."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict

from pricing.common.forms import DateField
from pricing.common.staleness import SeenField
from pricing.engine.book import PriceBook
from pricing.engine.checks.controls import objection_to
from pricing.engine.errors import Refusal
from pricing.engine.indices import Indices, read_clause
from pricing.engine.levels import full_label
from pricing.engine.numbers import format_date
from pricing.engine.schedule import due_dates
from pricing.engine.tables import Control, Pricing
from pricing.engine.tariff import RowPlace
from pricing.fields import NumberField
from pricing.tariffs.forms.versions import StartForm
from pricing.tariffs.read_back import ReadBack

YES, NO = "ja", "nein"


class PublishForm(StartForm):
    """This form also takes the confirmations that concern the version as a whole."""

    despite_old_prices = forms.BooleanField(
        label="Ja, diese Version soll mit den älteren Preisen beginnen", required=False
    )
    despite_later_rounds = forms.BooleanField(
        label="Ja, diese Version soll schon vor diesen Anpassungen beginnen", required=False
    )
    seen = SeenField(required=False, empty_value=None)


@dataclass(frozen=True)
class Verdict:
    """This is what became of holding a clause against a published price."""

    tone: str  # of the notice: "success", "info" or "danger"
    text: str


class ClauseConfirmationForm(forms.Form):
    """This form confirms a clause as it is read back, and takes a price to hold it against."""

    confirmed = forms.CharField(
        error_messages={"required": "Bitte mit dem Vertrag vergleichen und bestätigen."}
    )
    has_price = forms.ChoiceField(
        label="Ist nach einer Anpassung schon ein Preis veröffentlicht worden?",
        choices={NO: "Nein", YES: "Ja, mit ihm vergleichen"},
        widget=forms.RadioSelect,
        required=False,
    )
    row = forms.ChoiceField(label="Preis", required=False)
    on = DateField(label="Gültig ab", required=False)
    price = NumberField(label="Laut Preisblatt", required=False)
    despite_difference = forms.BooleanField(
        label="Die Abweichung ist bekannt. Die Klausel stimmt trotzdem.", required=False
    )
    use_required_attribute = False

    def __init__(
        self,
        data: QueryDict | None,
        *,
        said: ReadBack,
        book: PriceBook,
        indices: Indices,
        today: date,
    ) -> None:
        super().__init__(data, prefix=f"clause-{said.clause.code}", initial={"on": said.first_on})
        self.label_suffix = ""
        self.said, self.book, self.indices = said, book, indices
        self.verdict: Verdict | None = None
        self.places = {
            place.key: place
            for place in book.tariff.places()
            if place.component.clause == said.clause.code
            and place.row.pricing in (Pricing.FIXED, Pricing.BY_CLAUSE)
        }
        rows = [(key, self._label(place)) for key, place in self.places.items()]
        self.fields["row"].choices = rows  # type: ignore[attr-defined]
        days = (control.on for place in self.places.values() for control in place.row.controls)
        self.has_control = any(day and said.first_on and day >= said.first_on for day in days)
        # Before the first adjustment, or with a control figure, an answer is not needed.
        is_past = said.first_on is not None and said.first_on <= today
        self.fields["has_price"].required = is_past and bool(rows) and not self.has_control
        self.fields["has_price"].error_messages["required"] = "Bitte beantworten."

    @property
    def is_confirmed(self) -> bool:
        return self["confirmed"].value() == self.said.key

    @property
    def published_price(self) -> tuple[RowPlace, Control] | None:
        """The row and the figure that were entered, once the form is valid."""
        data = self.cleaned_data
        if data.get("has_price") != YES or None in (data.get("on"), data.get("price")):
            return None
        place = self.places.get(data.get("row", ""))
        if place is None:
            return None
        return place, Control(on=data["on"], **{place.component.stated.value: data["price"]})

    def clean_confirmed(self) -> str:
        if not self.is_confirmed:
            raise forms.ValidationError(
                "Die Klausel liest sich jetzt anders. Bitte neu bestätigen."
            )
        return self.said.key

    def clean(self) -> dict[str, Any]:
        data, first_on = self.cleaned_data, self.said.first_on
        if data.get("has_price") != YES:
            for name in ("row", "on", "price"):
                self.errors.pop(name, None)
            return data
        for name in ("row", "on", "price"):
            if data.get(name) in (None, "") and name not in self.errors:
                self.add_error(name, "Bitte angeben.")
        if data.get("on") and first_on and data["on"] < first_on:
            self.add_error("on", f"Die Klausel passt erst zum {format_date(first_on)} an.")
        if published := self.published_price:
            self.verdict = self._held_against(*published)
            if self.verdict.tone == "danger" and not data.get("despite_difference"):
                self.add_error(
                    "despite_difference", "Bitte die Klausel berichtigen, oder bestätigen."
                )
        return data

    def _held_against(self, place: RowPlace, control: Control) -> Verdict:
        tariff, clause = self.book.tariff, self.said.clause
        assert control.on is not None
        due = due_dates(tariff, self.indices, until=control.on)
        days = [day for day, clauses in due.items() if clause in clauses]
        goes_on = clause.is_chained or clause.threshold_percent or clause.previous_price_symbol
        try:
            for day in days if goes_on else days[-1:]:
                read_clause(clause, self.indices, on=day, start=tariff.starts_on)
            objection = objection_to(self.book, self.indices, place, control)
        except Refusal as refusal:
            later = "Der Preis bleibt als Kontrollwert stehen, und die Prüfung holt das nach."
            return Verdict("info", f"Er lässt sich noch nicht nachrechnen. {refusal}\n{later}")
        if objection:
            return Verdict("danger", objection)
        return Verdict("success", "Die Klausel ergibt genau diesen Preis.")

    def _label(self, place: RowPlace) -> str:
        detail = self.book.tariff.row_label(place.component, place.position)
        name = full_label(place.component.label, detail)
        return f"{name} ({place.unit}, {place.component.stated.label})"
