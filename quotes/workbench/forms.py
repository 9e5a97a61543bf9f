"""The assumptions, which travel in the address so that a page can be passed on."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from pricing.engine.simulation.trends import HIGHEST, LOWEST, Trends
from pricing.fields import NumberField
from pricing.models import IndexSeries, Symbol, TariffVersion
from quotes.workbench.study import Assumptions

SPREAD, YEARS = Decimal(5), 3


def _percent(label: str, lowest: Decimal, highest: Decimal, **options: Any) -> NumberField:
    limits = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return NumberField(label=label, places=2, required=False, validators=limits, **options)


class AssumptionsForm(forms.Form):
    """This form asks for a trend per series, the spread, the years, and a second version."""

    spanne = _percent(
        "Niedriger und hoher Fall", Decimal(0), Decimal(40), unit="± Punkte", initial=SPREAD
    )
    jahre = forms.TypedChoiceField(
        label="Jahre voraus", choices=[(n, n) for n in range(1, 6)], coerce=int, required=False
    )
    mit = forms.ModelChoiceField(
        TariffVersion.objects.none(), label="Vergleichen mit", required=False
    )

    def __init__(self, data: Mapping[str, str], *, version: TariffVersion) -> None:
        super().__init__({"spanne": SPREAD, "jahre": YEARS, **data})
        others: Any = self.fields["mit"]
        versions = TariffVersion.objects.exclude(pk=version.pk).select_related("tariff")
        others.queryset = versions.order_by("tariff__name", "-starts_on")
        others.empty_label = "Bitte wählen"
        self.codes = []
        for series in _series_of([version.pk, *self._other_pk()]):
            field = _percent(series.name, LOWEST, HIGHEST, unit="% im Jahr")
            field.widget.attrs["placeholder"] = "0"
            self.fields[f"trend-{series.code}"] = field
            self.codes.append(series.code)

    @property
    def trend_fields(self) -> list[forms.BoundField]:
        return [self[f"trend-{code}"] for code in self.codes]

    def assumptions(self, *, today: date) -> Assumptions:
        """Return what was entered. A series without a trend stays at its last value."""
        given = self.cleaned_data
        by_series = {code: given[f"trend-{code}"] or Decimal(0) for code in self.codes}
        return Assumptions(
            trends=Trends(today=today, by_series=by_series),
            spread=given["spanne"] or Decimal(0),
            years=given["jahre"] or YEARS,
        )

    def _other_pk(self) -> list[int]:
        try:
            other = self.fields["mit"].clean(self.data.get("mit"))
        except forms.ValidationError:
            return []
        return [other.pk] if other else []


def _series_of(version_ids: list[int]) -> Iterable[IndexSeries]:
    symbols = Symbol.objects.filter(clause__version__in=version_ids)
    keys = {pk for pair in symbols.values_list("series", "takeovers__series") for pk in pair}
    return IndexSeries.objects.filter(pk__in=keys - {None})
