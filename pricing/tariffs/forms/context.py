"""What the forms on a draft's page need to know of the draft, and of each other."""

from typing import Any

from django.forms import BaseForm

from pricing import catalogue
from pricing.engine.errors import Refusal
from pricing.engine.formula import parse
from pricing.engine.tariff import TariffKind
from pricing.engine.units import measure_of, measures_kept
from pricing.models import IndexSeries, TariffVersion, VatClass


class DraftContext:
    """The context is read once for all the forms of a page."""

    def __init__(self, version: TariffVersion) -> None:
        self.version = version
        self.inputs = catalogue.inputs_of(version)
        self.components = list(
            version.components.prefetch_related("rows__controls", "factors__rows")
        )
        self.clauses = list(version.clauses.prefetch_related("symbols__series"))
        self.series = list(IndexSeries.objects.prefetch_related("editions"))
        self._vat_classes = list(VatClass.objects.all())
        self._codes: dict[BaseForm, str] = {}

    @property
    def vat_choices(self) -> list[tuple[int, str]]:
        return [(vat_class.pk, str(vat_class)) for vat_class in self._vat_classes]

    @property
    def usual_vat_class(self) -> int | None:
        """A new price is taxed like the last one, or else as its kind of tariff mostly is."""
        if self.components:
            return self.components[-1].vat_class_id
        code = "waerme" if self.version.tariff.kind == TariffKind.HEAT else "standard"
        return next((each.pk for each in self._vat_classes if each.code == code), None)

    def unit_counted_by(self, formula: str) -> str:
        """Return the unit that a formula such as `max(leistung_kw; 10)` keeps from its input."""
        measures = {i.name: measure for i in self.inputs if (measure := measure_of(i.unit))}
        try:
            kept = measures_kept(parse(formula), measures)
        except Refusal:  # the formula's own field says what is wrong
            return ""
        return kept[0].name if kept else ""

    def claim_code(self, form: Any, code: str) -> None:
        """Note that a component or a clause has this code, so that no other is given it."""
        self._codes[form] = code

    def codes_beside(self, form: Any) -> set[str]:
        """Return the codes that other forms of the same kind have claimed."""
        return {
            code
            for other, code in self._codes.items()
            if other is not form and type(other) is type(form)
        }
