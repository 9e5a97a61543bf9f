"""The two short forms that open over a draft's page, for what it finds missing."""

from django import forms

from pricing.engine.numbers import format_number
from pricing.engine.rounding import places_of
from pricing.engine.tariff import InputKind
from pricing.fields import NumberField
from pricing.models import IndexSeries, Input, Option
from pricing.tariffs.forms.base import PartForm
from pricing.tariffs.forms.fields import SuggestingInput
from pricing.tariffs.forms.inputs import USUAL_UNITS
from pricing.tariffs.parts import save_input
from pricing.tariffs.pasting.lines import MAX_TABLE_ROWS
from pricing.tariffs.suggestions import code_for, name_for


class SeriesForm(PartForm):
    """This form asks just enough of a series to tie a symbol to it. Its values come later."""

    class Meta(PartForm.Meta):
        model = IndexSeries
        fields = ["name", "frequency", "unit", "source"]
        help_texts = {
            "frequency": "Nennt das Preisblatt je Stichtag einen Wert: „gültig ab einem Datum“.",
            "source": "Steht im Preisschreiben, etwa „Statistisches Bundesamt“.",
        }

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        if IndexSeries.objects.filter(name__iexact=name).exists():
            raise forms.ValidationError("Eine Reihe dieses Namens steht schon zur Wahl.")
        return name


class ShortInputForm(PartForm):
    """This form asks just enough of an input to price by it. Its own page has the rest."""

    kind = forms.ChoiceField(
        label="Art",
        choices={
            InputKind.NUMBER.value: "Zahl",
            InputKind.CHOICE.value: "Auswahl",
            InputKind.FLAG.value: "Ja oder nein",
        },
        widget=forms.RadioSelect,
    )
    options = forms.CharField(
        label="Zur Wahl steht",
        required=False,
        widget=forms.Textarea({"rows": 3}),
        help_text="Eine Möglichkeit je Zeile.",
    )
    usual = NumberField(
        label="Beispielwert", required=False, help_text="Für Proberechnung und Standardfälle."
    )
    shown_when = {
        **dict.fromkeys(["unit", "usual"], ("kind", [InputKind.NUMBER])),
        "options": ("kind", [InputKind.CHOICE]),
    }

    class Meta(PartForm.Meta):
        model = Input
        fields = ["label", "kind", "unit"]
        widgets = {"unit": SuggestingInput(USUAL_UNITS)}
        help_texts = {"label": "Etwa Zählergröße oder Gebäudeart."}

    def clean(self) -> None:
        self.drop_inapplicable()
        lines = (self.cleaned_data.get("options") or "").splitlines()
        self.labels = list(dict.fromkeys(filter(None, map(str.strip, lines))))
        if (usual := self.cleaned_data.get("usual")) and (usual < 0 or places_of(usual) > 6):
            self.add_error("usual", "Bitte eine Zahl ab 0 mit höchstens sechs Nachkommastellen.")
        longest = Option._meta.get_field("label").max_length or 0
        if self.applies("options") and not self.labels:
            self.require("options", "Bitte nennen Sie, was zur Wahl steht.")
        if len(self.labels) > MAX_TABLE_ROWS or any(len(text) > longest for text in self.labels):
            self.require(
                "options", f"Bitte bis zu {MAX_TABLE_ROWS} Zeilen mit je {longest} Zeichen."
            )

    def store(self) -> None:
        """Add the input to its draft."""
        item, options = self.instance, list[Option]()
        item.name = name_for(item.label, set(item.version.inputs.values_list("name", flat=True)))
        for label in self.labels:
            value = code_for(label, [option.value for option in options], joint="_")
            options.append(Option(label=label, value=value))
        if options:
            item.example = options[0].value
        elif (usual := self.cleaned_data["usual"]) is not None:
            item.example, item.places = format_number(usual), max(item.places, places_of(usual))
        save_input(item=item, options=options, rules=[], seen=None)
