"""The forms of a component and of its factors."""

from contextlib import suppress
from typing import Any

from django import forms
from django.http import QueryDict

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.tables import Table
from pricing.engine.tariff import Billing, TariffKind, split_unit
from pricing.models import Component, Factor, VatClass
from pricing.models.components import BILLINGS
from pricing.tariffs.forms.base import FROM_LABEL, PartForm, taken_by_others
from pricing.tariffs.forms.fields import SuggestingInput
from pricing.tariffs.forms.tables import FactorRowForm, PriceRowForm, TableOwnerForm
from pricing.tariffs.parts import RowWithControls, save_component, save_factor
from pricing.tariffs.suggestions import billing_for, code_for, quantity_for, usual_unit

USUAL_UNITS = [
    "€",
    "€/Jahr",
    "€/Monat",
    "€/kW/Jahr",
    "€/kW/Monat",
    "ct/kWh",
    "€/MWh",
    "€/kW",
    "€/m",
]


class ComponentForm(TableOwnerForm):
    """This form edits a component together with its price table."""

    shown_when = {
        "by": ("table", [Table.BAND]),
        "by_choice": ("table", [Table.CHOICE]),
        "quantity": ("billing", [billing for billing in Billing if billing is not Billing.FEE]),
        "condition": ("billing", [billing for billing in Billing if billing is not Billing.FEE]),
        "shows_monthly": ("billing", [Billing.YEARLY]),
    }
    suggested = ["code", "billing"]

    class Meta(PartForm.Meta):
        model = Component
        fields = [
            "label", "group", "unit", "stated", "billing", "quantity", "vat_class", "clause",
            "table", "by", "condition", "shows_monthly", "ends_on", "code", "note",
        ]  # fmt: skip
        widgets = {"table": forms.RadioSelect, "unit": SuggestingInput(USUAL_UNITS)}
        help_texts = {
            "code": f"{FROM_LABEL} Steht im Export an die Abrechnung.",
            "group": "Zwischenüberschrift auf dem Preisblatt; kann leer bleiben.",
            "quantity": "Womit der Preis malgenommen wird. Leer: wie grau vorgeschlagen.",
            "by": "Die Zahl, die über die Stufe entscheidet. Leer: die Menge.",
        }

    def __init__(self, data: QueryDict | None, *, instance: Component) -> None:
        super().__init__(data, instance=instance)
        version, fields = instance.version, self.fields
        self.inputs = catalogue.definition(version).inputs
        groups = version.components.exclude(group="").values_list("group", flat=True)
        fields["group"].widget = SuggestingInput(list(dict.fromkeys(groups)))
        fields["billing"].choices = [("", "passend zur Einheit"), *BILLINGS.items()]  # type: ignore[attr-defined]
        fields["clause"].queryset = version.clauses.all()  # type: ignore[attr-defined]
        fields["clause"].empty_label = "keine"  # type: ignore[attr-defined]
        fields["vat_class"].empty_label = None  # type: ignore[attr-defined]
        self.offer_names(self.inputs, quantity=False, by=False, condition=True)
        self.set_up_tables(PriceRowForm, self.inputs, unit=usual_unit(self.data.get("unit", "")))
        self.initial.update(self._as_suggested() if instance.pk else self._like_the_last())

    def clean_unit(self) -> str:
        return usual_unit(self.cleaned_data["unit"])

    def clean(self) -> None:
        data, component = self.cleaned_data, self.instance
        taken = taken_by_others(component.version.components, component, "code")
        self.suggest("code", component.code or code_for(data.get("label", ""), taken))
        self.require_unique("code", taken)
        priced_per = self._suggest_from_unit(data.get("unit", ""))
        self.drop_inapplicable()
        self._require_quantity(priced_per)
        self.require_known_names([i.name for i in self.inputs], "quantity", "by", "condition")
        self.check_table()

    def _suggest_from_unit(self, unit: str) -> str:
        """Suggest billing and quantity, and return what the price is per: "kW" for €/kW/Jahr."""
        billing, priced_per = billing_for(unit), ""
        self.suggest("billing", billing.value, f"{BILLINGS[billing]} (passend zur Einheit)")
        with suppress(Refusal):  # the field's validator reports a bad unit
            priced_per = split_unit(unit)[1]
            self.suggest("quantity", quantity_for(unit, self.inputs), "" if priced_per else "1")
        return priced_per

    def _require_quantity(self, priced_per: str) -> None:
        data = self.cleaned_data
        if priced_per and self._lacks_quantity:
            self.add_error(
                "quantity",
                f"Der Preis gilt je {priced_per}. Welche Eingabe sagt, wie viele es sind?",
            )
        if data.get("table") == Table.BAND and data.get("by") == data.get("quantity") == "":
            self.add_error("by", "Welche Eingabe entscheidet über die Stufe?")
        if data.get("table") == Table.GRADUATED and self._lacks_quantity:
            self.add_error("quantity", "Zonen teilen eine Menge auf. Bitte die Menge angeben.")

    @property
    def _lacks_quantity(self) -> bool:
        """False once the field has an error, so that it gets only one."""
        return self.applies("quantity") and self.cleaned_data.get("quantity") == ""

    def store(self) -> None:
        assert self.rows
        rows = [RowWithControls(row.instance, row.controls.records) for row in self.rows.filled]
        save_component(component=self.instance, rows=rows)

    def _as_suggested(self) -> dict[str, Any]:
        """What merely follows from the unit shows as a suggestion, and so keeps following it."""
        component: Component = self.instance
        initial = {"billing": ""} if component.billing == billing_for(component.unit) else {}
        if component.quantity == quantity_for(component.unit, self.inputs):
            initial["quantity"] = ""
        if not component.quantity and split_unit(component.unit)[1]:
            initial["quantity"] = "" if component.billing == Billing.FEE else "1"
        return initial

    def _like_the_last(self) -> dict[str, Any]:
        version = self.instance.version
        if last := version.components.last():
            return {"billing": "", "vat_class": last.vat_class_id, "stated": last.stated}
        is_heat = version.tariff.kind == TariffKind.HEAT
        usual = VatClass.objects.filter(code="waerme" if is_heat else "standard").first()
        return {"billing": "", "vat_class": usual, "stated": version.totals_from}


class FactorForm(TableOwnerForm):
    """This form edits a factor together with its table."""

    shown_when = {"by": ("table", [Table.FLAT, Table.BAND]), "by_choice": ("table", [Table.CHOICE])}
    suggested = ["by"]

    class Meta(PartForm.Meta):
        model = Factor
        fields = ["label", "table", "by"]
        widgets = {"table": forms.RadioSelect}
        help_texts = {
            "by": "Formel: der Faktor selbst, etwa 1 + 0,05 × (etage − 1). "
            "Staffel: die Zahl, die über die Stufe entscheidet."
        }

    def __init__(self, data: QueryDict | None, *, instance: Factor) -> None:
        super().__init__(data, instance=instance)
        self.inputs = catalogue.definition(instance.component.version).inputs
        self.offer_names(self.inputs, by=False)
        self.set_up_tables(FactorRowForm, self.inputs)

    def clean(self) -> None:
        self.drop_inapplicable()
        if self.applies("by") and self.cleaned_data.get("by") == "":
            self.add_error("by", "Bitte angeben.")
        self.require_known_names([item.name for item in self.inputs], "by")
        if self.cleaned_data.get("table") != Table.FLAT:
            self.check_table()

    def store(self) -> None:
        save_factor(factor=self.instance, rows=self.rows.records if self.rows else [])
