"""The rows in which a clerk adds free lines, options, discounts and others' estimates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms

from pricing.engine.rounding import round_half_up
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from quotes.offers.editor.forms import number_field
from quotes.offers.terms import Extra, ExtraKind

MAX_EXTRAS = 100
EXTRA_NAMES = {
    ExtraKind.FREE: "Freie Position",
    ExtraKind.OPTION: "Option",
    ExtraKind.DISCOUNT: "Nachlass",
    ExtraKind.ESTIMATE: "Fremdleistung",
}
BILLINGS = {Billing.ONCE: "einmalig", Billing.YEARLY: "jährlich", Billing.MONTHLY: "monatlich"}


@dataclass(frozen=True, kw_only=True)
class RowRank:
    """The page sorts rows by rank. A row moves by taking a rank just beyond its neighbour's."""

    now: int
    higher: int | None  # None for the first row
    lower: int | None  # None for the last


class ExtraForm(forms.Form):
    """This form is one extra line. Its kind decides which fields it has."""

    def __init__(self, *args: Any, basis: Basis, vat: Mapping[str, str], **options: Any) -> None:
        super().__init__(*args, **options)
        posted = self.data.get(self.add_prefix("kind"))
        self.kind = next((kind for kind in ExtraKind if kind == posted), ExtraKind.FREE)
        self.title = EXTRA_NAMES[self.kind]
        self.rank: RowRank | None = None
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

    @property
    def posted_rank(self) -> int:
        """A row that was just added has none yet, and goes last."""
        try:
            return int(self.data.get(self.add_prefix("rank"), ""))
        except ValueError:
            return 2 * MAX_EXTRAS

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


def ranked(rows: Iterable[ExtraForm]) -> list[ExtraForm]:
    """Return the rows in the clerk's order, and give each that is not removed its new rank."""
    ordered = sorted(rows, key=lambda row: row.posted_rank)
    shown = [row for row in ordered if not row.is_removed]
    for position, row in enumerate(shown):
        rank = 2 * position  # the odd ranks stay free for a row that moves
        row.rank = RowRank(
            now=rank,
            higher=None if row is shown[0] else rank - 3,
            lower=None if row is shown[-1] else rank + 3,
        )
    return ordered


def _choice(label: str, choices: Mapping[Any, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), required=False)
