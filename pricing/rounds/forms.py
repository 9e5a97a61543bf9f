"""The forms on the pages of a price round."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms

from pricing.common.forms import DateField
from pricing.common.staleness import SeenField
from pricing.engine.adjustment import Adjustment, Waiver
from pricing.engine.errors import Refusal
from pricing.engine.indices import Need, Observation
from pricing.engine.numbers import format_number
from pricing.fields import NumberField
from pricing.models import TariffVersion
from pricing.rounds.guide import NeededSeries

REASON_LENGTH = 300


class OtherDateForm(forms.Form):
    """This form opens the guide for a version and date that the overview does not list."""

    version = forms.ModelChoiceField(
        TariffVersion.objects.published()
        .filter(clauses__isnull=False)
        .distinct()
        .select_related("tariff")
        .order_by("tariff__name", "starts_on"),
        label="Tarif",
        empty_label="Bitte wählen",
    )
    on = DateField(label="Stichtag")


class CalculateForm(forms.Form):
    """This form asks why an approved round is calculated again."""

    reason = forms.CharField(
        label="Grund der Korrektur",
        max_length=REASON_LENGTH,
        required=False,
        help_text="Ihre Kunden lesen diesen Satz in der berichtigten Mitteilung.",
    )


class ApproveForm(forms.Form):
    """This form carries which calculation the approver has looked at."""

    seen = SeenField()


class AssumptionsForm(forms.Form):
    """This form asks one assumed value per incomplete series, to fill all its gaps."""

    def __init__(
        self, needed: Iterable[NeededSeries], data: Mapping[str, Any] | None = None
    ) -> None:
        super().__init__(data)
        self.needed = {f"{item.series.code}-{item.base_year}": item for item in needed if item.open}
        for name, item in self.needed.items():
            latest = item.latest
            self.fields[name] = NumberField(
                label=f"{item.name}, {item.open_span}",
                unit=item.series.unit,
                initial=latest and latest.value,
                help_text=f"Zuletzt {format_number(latest.value)} ({latest.period})"
                if latest
                else "",
            )

    @property
    def assumed(self) -> dict[Need, Observation]:
        return {
            need: Observation(need.period, self.cleaned_data[name], is_provisional=True)
            for name, item in self.needed.items()
            for need in item.open
        }


class WaiversForm(forms.Form):
    """This form asks for prices below those that the formula gives, and for the reason."""

    reason = forms.CharField(
        label="Grund",
        max_length=REASON_LENGTH,
        required=False,
        help_text="Er steht in der Preisermittlung und in den Mitteilungen an die Kunden.",
    )

    def __init__(self, adjustment: Adjustment, data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data)
        self.rows = {f"price-{row.key}": row for row in adjustment.rows}
        self.waivers: dict[str, Waiver] = {}
        for name, row in self.rows.items():
            so_far = "" if row.old_price is None else f", bisher {format_number(row.old_price)}"
            self.fields[name] = NumberField(
                label=row.full_label,
                unit=row.unit,
                required=False,
                help_text=f"Laut Formel {format_number(row.due_price)}{so_far}",
            )
            if row.waiver:
                self.initial.update({name: row.waiver.price, "reason": row.waiver.reason})
        self.order_fields([*self.rows, "reason"])

    def clean(self) -> None:
        reason = self.cleaned_data.get("reason", "")
        typed = {
            name: price for name in self.rows if (price := self.cleaned_data.get(name)) is not None
        }
        if typed and not reason:
            self.add_error("reason", "Bitte begründen Sie die niedrigeren Preise.")
            return
        for name, price in typed.items():
            row, waiver = self.rows[name], Waiver(price=price, reason=reason)
            try:
                row.waived(waiver)
            except Refusal as refusal:
                self.add_error(name, str(refusal))
            self.waivers[row.key] = waiver
