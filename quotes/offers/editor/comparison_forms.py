"""The forms that ask about the old heating: for a household, and for a landlord."""

from dataclasses import asdict
from decimal import Decimal
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.engine.cost_comparison import FUELS, Fuel, OwnSupply
from pricing.engine.rounding import places_of, round_half_up
from pricing.fields import NumberField
from quotes.offers.comparison import OldHeating
from quotes.offers.editor.forms import number_field

USUAL_EFFICIENCY = Decimal(90)
FUEL_CHOICES = {"": "kein Vergleich"} | {c: f"{f.label} in {f.unit}" for c, f in FUELS.items()}
USES = {
    "last_use": "Verbrauch im letzten Zeitraum",
    "second_use": "im Zeitraum davor",
    "third_use": "im drittletzten",
}


class OldHeatingForm(forms.Form):
    """This form asks what a household has paid for heating so far."""

    prefix = "old"

    fuel_code = forms.ChoiceField(label="Bisher geheizt mit", required=False, choices=FUEL_CHOICES)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if not (fuel := FUELS.get(self["fuel_code"].data)):
            return
        self.fields["use"] = number_field("Verbrauch bisher im Jahr", unit=fuel.unit)
        self.fields["efficiency_percent"] = number_field(
            "Nutzungsgrad des Kessels", unit="%", at_most=110, required=False
        )
        self.fields["efficiency_percent"].widget.attrs["placeholder"] = USUAL_EFFICIENCY
        self.fields["fuel_price"] = _price_field("Brennstoffpreis brutto", fuel)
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
            fuel_price=_with_cents(given["fuel_price"]),
            upkeep=round_half_up(given["upkeep"] or 0),
        )


class LandlordForm(forms.Form):
    """This form asks for the figures of the landlord's last bills to the tenants."""

    prefix = "landlord"

    fuel_code = forms.ChoiceField(
        label="Bisherige Eigenversorgung mit", required=False, choices=FUEL_CHOICES
    )

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        if not (fuel := FUELS.get(self["fuel_code"].data)):
            return
        self.fields["last_period_ends_on"] = DateField(label="Letzte Abrechnung bis")
        for name, label in USES.items():
            self.fields[name] = number_field(label, unit=fuel.unit, required=name == "last_use")
        self.fields["fuel_price"] = _price_field("Mittlerer Preis zuletzt, brutto", fuel)
        self.fields["other_costs"] = number_field(
            "Sonstige Betriebskosten", unit="€ brutto", may_be_zero=True
        )
        self.fields["efficiency_percent"] = number_field(
            "Jahresnutzungsgrad", unit="%", at_most=110
        )

    @staticmethod
    def values_of(own: OwnSupply) -> dict[str, object]:
        """Return the fields' values that give this supply."""
        values = asdict(own)
        return dict(zip(USES, values.pop("uses"), strict=False)) | values

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("third_use") and not self["second_use"].data:
            self.add_error("second_use", "Dieser Zeitraum fehlt noch.")

    @property
    def own_supply(self) -> OwnSupply | None:
        if not (self.is_valid() and self.cleaned_data["fuel_code"]):
            return None
        given = self.cleaned_data
        return OwnSupply(
            fuel_code=given["fuel_code"],
            last_period_ends_on=given["last_period_ends_on"],
            uses=tuple(given[name] for name in USES if given[name]),
            fuel_price=_with_cents(given["fuel_price"]),
            other_costs=round_half_up(given["other_costs"]),
            efficiency_percent=given["efficiency_percent"],
        )


def _price_field(label: str, fuel: Fuel) -> NumberField:
    return number_field(label, unit=fuel.price_unit, places=4, at_most=1000)


def _with_cents(price: Decimal) -> Decimal:
    return round_half_up(price, max(2, places_of(price)))
