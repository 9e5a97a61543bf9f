"""The forms of a component and of its factors, as they stand in the grid of prices."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict

from pricing.engine.tables import Table
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from pricing.models import Component, Factor
from pricing.models.components import BILLINGS
from pricing.models.tariffs import BASES
from pricing.tariffs.cells import lump_sum_unit, priced_per
from pricing.tariffs.forms.base import FROM_LABEL, PartForm
from pricing.tariffs.forms.context import DraftContext
from pricing.tariffs.forms.fields import reference_snippets
from pricing.tariffs.forms.rows import RowSet
from pricing.tariffs.forms.tables import FactorRowForm, PriceRowForm, TableOwnerForm
from pricing.tariffs.parts import ComponentEntry, FactorEntry
from pricing.tariffs.suggestions import billing_for, code_for, quantity_for, usual_unit

CHARGED = [billing for billing in Billing if billing is not Billing.FEE]


class FactorForm(TableOwnerForm):
    """This form edits a factor together with its table."""

    row_form = FactorRowForm
    plain_shapes = {"flat:": "Formel", "band:": "Staffel nach einer Formel"}
    suggested = ["by"]

    class Meta(PartForm.Meta):
        model = Factor
        fields = ["label", "by"]
        labels = {"label": "Bezeichnung des Faktors", "by": "Formel"}
        help_texts = {"by": "Etwa 1 + 0,05 × (etage − 1). 1,1 sind 10 % Aufschlag."}

    def __init__(self, data: QueryDict, *, context: DraftContext, **options: Any) -> None:
        super().__init__(data, **options)
        self.offer_names(context.inputs, by=False)
        self.set_up_table(context.inputs)

    @property
    def title(self) -> str:
        return f"Faktor {self['label'].text}".strip()

    @property
    def active_rows(self) -> list[Any]:
        return [] if self.table == Table.FLAT else super().active_rows

    @property
    def is_blank(self) -> bool:
        return not (self["label"].text or self["by"].text or self.active_rows)

    def clean(self) -> None:
        self.check_table()
        if self.cleaned_data.get("by") == "":
            self.add_error("by", "Bitte angeben.")
        self.require_known_names([item.name for item in self.inputs], "by")
        if self.table != Table.FLAT and not self.active_rows:
            self.require("shape", "Bitte füllen Sie mindestens eine Zeile aus.")

    @property
    def entry(self) -> FactorEntry:
        return FactorEntry(self.instance, [row.instance for row in self.active_rows])


class ComponentForm(TableOwnerForm):
    """This form edits a component together with its price table and its factors.

    It may be saved without a price. The tariff check then keeps the draft from being published.
    """

    row_form = PriceRowForm
    plain_shapes = {"flat:": "ein Preis", "graduated:": "Zonen", "band:": "Staffel nach der Menge"}
    shown_when = {
        **dict.fromkeys(["quantity", "condition", "amount"], ("billing", CHARGED)),
        "shows_monthly": ("billing", [Billing.YEARLY]),
    }
    suggested = ["code", "billing", "stated"]

    class Meta(PartForm.Meta):
        model = Component
        fields = [
            "label", "unit", "stated", "billing", "quantity", "vat_class", "by", "condition",
            "amount", "group", "sum_row", "shows_monthly", "ends_on", "code", "note",
        ]  # fmt: skip
        widgets = {
            "label": forms.TextInput({"placeholder": "Bezeichnung", "autocomplete": "off"}),
            "unit": forms.TextInput({"placeholder": "Einheit", "list": "units"}),
            "group": forms.TextInput({"list": "groups"}),
            "sum_row": forms.TextInput({"list": "sum-rows"}),
        }
        help_texts = {
            "code": f"{FROM_LABEL} Steht im Export an die Abrechnung.",
            "group": "Zwischenüberschrift auf dem Preisblatt.",
            "stated": "Die andere Spalte wird daraus errechnet.",
            "quantity": "Womit der Preis malgenommen wird, etwa max(leistung_kw; 10).",
            "by": "Nur, wenn eine andere Zahl als die Menge über die Stufe entscheidet.",
        }

    def __init__(self, data: QueryDict, *, context: DraftContext, **options: Any) -> None:
        super().__init__(data, **options)
        self.context = context
        self.set_choices("billing", [("", "passend zur Einheit"), *BILLINGS.items()])
        self.set_choices("stated", [("", "wie eingetragen"), *BASES.items()])
        self.set_choices("vat_class", context.vat_choices)
        self.offer_names(context.inputs, quantity=False, by=False, condition=True, amount=False)
        self.initial.update(self._as_suggested() if self.is_stored else self._as_new())
        self.set_up_table(context.inputs)
        self.price_unit = usual_unit(self["unit"].text)
        self.side = self["stated"].text if self["stated"].text in BASES else self._filled_side()
        self.takes_lump_sums = self.table != Table.FLAT and bool(priced_per(self.price_unit))
        billing = self["billing"].text
        self.lump_sum_unit = lump_sum_unit(
            self.price_unit, Billing(billing) if billing in BILLINGS else None
        )
        factors = list(self.instance.factors.all()) if self.is_stored else []
        self.factors = RowSet(
            FactorForm, data, factors, prefix=self.add_prefix("factors"), context=context
        )

    @property
    def title(self) -> str:
        return self["label"].text or "Neuer Preis"

    @property
    def is_blank(self) -> bool:
        typed = (self[name].text for name in ("label", "amount", "note"))
        return not (any(typed) or self.active_rows or self.factors.filled)

    @property
    def lacks_price(self) -> bool:
        return not (self.active_rows or self["amount"].text)

    @property
    def prices(self) -> list[Decimal]:
        rows = [row for row in self.active_rows if not row.errors]
        return [row.instance.price for row in rows if row.instance.price is not None]

    @property
    def bound_unit(self) -> str:
        counted = self["by"].text if self.table == Table.BAND else ""
        counted = counted or self["quantity"].text or self._usual_quantity()
        source = self.picker or next((i for i in self.inputs if i.name == counted), None)
        if source:
            return source.unit
        return self.context.unit_counted_by(counted) or priced_per(self.price_unit)

    def subforms(self) -> Sequence[PartForm]:
        return [*self.active_rows, *self.factors.filled]

    def offer_references(self, prices: Sequence["ComponentForm"]) -> None:
        """Let the amount's menu name the other prices on the page, once they have their codes."""
        others = {p.instance.code: p.title for p in prices if p is not self and p.instance.code}
        widget: Any = self.fields["amount"].widget
        widget.menu["Andere Preise"] = reference_snippets(others)

    def clean_unit(self) -> str:
        return self.price_unit

    def clean(self) -> None:
        data = self.cleaned_data
        taken = self.context.codes_beside(self)
        self.suggest("code", self.instance.code or code_for(data.get("label", ""), taken))
        self.require_unique("code", taken)
        self.context.claim_code(self, data.get("code", ""))
        billing = billing_for(self.price_unit)
        self.suggest("billing", billing.value, f"{BILLINGS[billing]} (passend zur Einheit)")
        self.suggest("stated", self.side, f"{BASES[self._filled_side()]} (wie eingetragen)")
        if not data.get("amount"):
            self.suggest(
                "quantity", self._usual_quantity(), "" if priced_per(self.price_unit) else "1"
            )
        self.drop_inapplicable()
        if self.table != Table.BAND:
            self.drop("by")
        self.check_table()
        self._require_quantity()
        names = [item.name for item in self.inputs]
        self.require_known_names(names, "quantity", "by", "condition", "amount")

    @property
    def entry(self) -> ComponentEntry:
        return ComponentEntry(
            self.instance,
            rows=[row.entry for row in self.active_rows],
            factors=[factor.entry for factor in self.factors.filled],
        )

    def _usual_quantity(self) -> str:
        return quantity_for(self.price_unit, self.inputs) if priced_per(self.price_unit) else ""

    def _filled_side(self) -> str:
        """Prices are net, unless only the gross column is filled in."""
        sides = {side for row in self.active_rows for side in BASES if row[side].text}
        return Basis.GROSS.value if sides == {Basis.GROSS} else Basis.NET.value

    def _require_quantity(self) -> None:
        data = self.cleaned_data
        if not self.applies("quantity") or data.get("quantity") != "" or data.get("amount"):
            return
        if per := priced_per(self.price_unit):
            self.require(
                "unit",
                f"Der Preis gilt je {per}. Legen Sie dafür eine Eingabe in {per} an, "
                "oder nennen Sie unter „Weitere Angaben“ die Menge.",
            )
        elif self.table == Table.GRADUATED:
            self.require(
                "shape",
                "Zonen teilen eine Menge auf. Die Einheit muss sie nennen, etwa €/kW/Jahr; "
                "eine Zone kann trotzdem pauschal sein.",
            )
        elif self.table == Table.BAND and data.get("by") == "":
            self.require("shape", "Bitte wählen Sie, welche Eingabe über die Stufe entscheidet.")

    def _as_suggested(self) -> dict[str, Any]:
        """What merely follows from the unit shows as a suggestion, and so keeps following it."""
        component: Component = self.instance
        initial = {"billing": ""} if component.billing == billing_for(component.unit) else {}
        if component.quantity == quantity_for(component.unit, self.context.inputs):
            initial["quantity"] = ""
        is_counted = component.billing != Billing.FEE and not component.amount
        if is_counted and not component.quantity and priced_per(component.unit):
            initial["quantity"] = "1"
        if not component.rows.all() and component.stated == Basis.NET:
            initial["stated"] = ""
        return initial

    def _as_new(self) -> dict[str, Any]:
        return {"unit": "", "billing": "", "stated": "", "vat_class": self.context.usual_vat_class}
