"""The parts of the offer page. `editor.Editor` puts them together."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from pricing.common.forms import DateField
from pricing.engine.rounding import places_of, round_half_up
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from pricing.fields import NumberField
from pricing.models import Tariff
from quotes.models.offers import TEXT_LENGTH
from quotes.offers.comparison import FUELS, OldHeating
from quotes.offers.terms import Extra, ExtraKind

MAX_EXTRAS = 100
LARGEST_NUMBER = 10**9
USUAL_EFFICIENCY = Decimal(90)
EXTRA_NAMES = {
    ExtraKind.FREE: "Freie Position",
    ExtraKind.OPTION: "Option",
    ExtraKind.DISCOUNT: "Nachlass",
    ExtraKind.ESTIMATE: "Fremdleistung",
}
BILLINGS = {Billing.ONCE: "einmalig", Billing.YEARLY: "jährlich", Billing.MONTHLY: "monatlich"}


def number_field(
    label: str,
    *,
    unit: str = "",
    places: int = 2,
    may_be_zero: bool = False,
    at_most: int = LARGEST_NUMBER,
    **options: Any,
) -> NumberField:
    least = Decimal(0) if may_be_zero else Decimal(1).scaleb(-places)
    too_small = "Bitte keine negative Zahl." if may_be_zero else "Bitte eine Zahl über 0."
    limits = [MinValueValidator(least, too_small), MaxValueValidator(at_most, "Das ist zu viel.")]
    return NumberField(
        label=label, unit=unit, places=places, validators=limits, widget=forms.TextInput, **options
    )


class TariffSelect(forms.Select):
    """Where there is only one tariff, it counts as chosen whatever was posted."""

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        codes = [code for code, _name in self.choices if code]
        return codes[0] if len(codes) == 1 else super().value_from_datadict(data, files, name)


class HeadForm(forms.Form):
    """Who gets the offer, under which tariff, and with which words."""

    customer = forms.CharField(required=False, widget=forms.HiddenInput)  # a key, or "neu"
    search = forms.CharField(label="Kunde suchen", required=False)
    site = forms.CharField(label="Lieferstelle", required=False, widget=forms.Select)
    tariff = forms.ChoiceField(
        label="Tarif", widget=TariffSelect, error_messages={"required": "Bitte auswählen."}
    )
    priced_on = DateField(label="Preisdatum")
    valid_until = DateField(label="Gültig bis", required=False)
    subject = forms.CharField(label="Betreff", max_length=160, required=False)
    intro = forms.CharField(
        label="Einleitung", max_length=TEXT_LENGTH, required=False, widget=forms.Textarea
    )
    closing = forms.CharField(
        label="Schlusstext", max_length=TEXT_LENGTH, required=False, widget=forms.Textarea
    )

    def __init__(self, data: Mapping[str, str], *, tariffs: Mapping[str, Tariff]) -> None:
        super().__init__(data, use_required_attribute=False)
        field: Any = self.fields["tariff"]
        field.choices = {"": "Bitte wählen"} | {code: each.name for code, each in tariffs.items()}


class ExtraForm(forms.Form):
    """One extra line. Its kind decides which fields it has."""

    def __init__(self, *args: Any, basis: Basis, vat: Mapping[str, str], **options: Any) -> None:
        super().__init__(*args, **options)
        posted = self.data.get(self.add_prefix("kind"))
        self.kind = next((kind for kind in ExtraKind if kind == posted), ExtraKind.FREE)
        self.title = EXTRA_NAMES[self.kind]
        label = "Grund" if self.kind is ExtraKind.DISCOUNT else "Bezeichnung"
        self.fields["label"] = forms.CharField(label=label, max_length=300)
        euros = f"€ {basis.label}"
        if self.kind is ExtraKind.ESTIMATE:
            self.fields["price"] = number_field("Geschätzt", unit="€ brutto")
        elif self.kind is ExtraKind.DISCOUNT:
            costs = {Billing.ONCE: "einmalige Kosten", Billing.YEARLY: "Kosten je Jahr"}
            self.fields["price"] = number_field("Höhe")
            self.fields["unit"] = _choice("Einheit", {"%": "%", "€": euros})
            self.fields["billing"] = _choice("Gilt für", costs)
        else:
            self.fields["quantity"] = number_field("Menge", places=3, required=False)
            self.fields["quantity"].widget.attrs["placeholder"] = "1"
            self.fields["unit"] = forms.CharField(label="Einheit", max_length=12, required=False)
            self.fields["price"] = number_field(f"Preis {basis.label}", unit="€", may_be_zero=True)
            self.fields["billing"] = _choice("Fällig", BILLINGS)
            self.fields["vat_class"] = _choice("Umsatzsteuer", vat)

    @property
    def is_removed(self) -> bool:
        return bool(self.data.get(self.add_prefix("removed")))

    def has_changed(self) -> bool:
        """A removed row is passed over, and so is one in which nothing was typed."""
        return not self.is_removed and any(self[name].data for name in ("label", "price"))

    def clean(self) -> None:
        is_share = self.kind is ExtraKind.DISCOUNT and self._chosen("unit") == "%"
        if is_share and self.cleaned_data.get("price", 0) > 100:
            self.add_error("price", "Höchstens 100 %.")

    @property
    def extra(self) -> Extra | None:
        if not (self.has_changed() and self.is_valid()):
            return None
        price, unit = self.cleaned_data["price"], self._chosen("unit")
        is_share = self.kind is ExtraKind.DISCOUNT and unit == "%"
        return Extra(
            kind=self.kind,
            label=self.cleaned_data["label"],
            price=price if is_share else round_half_up(price),
            quantity=self.cleaned_data.get("quantity") or Decimal(1),
            unit=unit,
            billing=Billing(self._chosen("billing") or Billing.ONCE),
            vat_class=self._chosen("vat_class"),
        )

    def _chosen(self, name: str) -> str:
        """A row that was just added has sent no choice yet, and shows the first."""
        choices = getattr(self.fields.get(name), "choices", [("", "")])
        return str(self.cleaned_data.get(name) or choices[0][0])


class _NewRowsFormSet(forms.BaseFormSet):
    """Every row counts as new, since the page holds them all and none is stored on its own."""

    def initial_form_count(self) -> int:
        return 0


ExtraFormSet = forms.formset_factory(
    ExtraForm, formset=_NewRowsFormSet, extra=0, max_num=MAX_EXTRAS, absolute_max=MAX_EXTRAS
)


class OldHeatingForm(forms.Form):
    prefix = "old"

    fuel_code = forms.ChoiceField(
        label="Bisher geheizt mit",
        required=False,
        choices={"": "kein Vergleich"} | {c: f"{f.label} in {f.unit}" for c, f in FUELS.items()},
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if not (fuel := FUELS.get(self["fuel_code"].data)):
            return
        self.fields["use"] = number_field("Verbrauch bisher im Jahr", unit=fuel.unit)
        self.fields["efficiency_percent"] = number_field(
            "Nutzungsgrad des Kessels", unit="%", at_most=110, required=False
        )
        self.fields["efficiency_percent"].widget.attrs["placeholder"] = USUAL_EFFICIENCY
        self.fields["fuel_price"] = number_field(
            "Brennstoffpreis brutto", unit=fuel.price_unit, places=4, at_most=1000
        )
        self.fields["upkeep"] = number_field(
            "Wartung, Kaminkehrer u. Ä.", unit="€/Jahr", may_be_zero=True, required=False
        )

    @property
    def old_heating(self) -> OldHeating | None:
        if not (self.is_valid() and self.cleaned_data["fuel_code"]):
            return None
        given = self.cleaned_data
        return OldHeating(
            fuel_code=given["fuel_code"],
            use=given["use"],
            efficiency_percent=given["efficiency_percent"] or USUAL_EFFICIENCY,
            fuel_price=round_half_up(given["fuel_price"], max(2, places_of(given["fuel_price"]))),
            upkeep=round_half_up(given["upkeep"] or 0),
        )


def _choice(label: str, choices: Mapping[Any, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), required=False)
