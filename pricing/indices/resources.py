"""Index values for django-import-export."""

from typing import Any

from django.db.models import QuerySet
from import_export import fields, resources

from pricing.engine.periods import Frequency, Period
from pricing.models import IndexSeries, IndexValue


class IndexValueResource(resources.ModelResource):
    """This resource exports the values of some series, in a layout that the import reads."""

    code = fields.Field(column_name="Kürzel")
    name = fields.Field(column_name="Reihe")
    base = fields.Field(column_name="Basis")
    unit = fields.Field(column_name="Einheit")
    period = fields.Field(column_name="Zeitraum")
    value = fields.Field(column_name="Wert")
    status = fields.Field(column_name="Status")

    class Meta:
        model = IndexValue
        name = "Indexwerte"
        fields = ["code", "name", "base", "unit", "period", "value", "status"]

    def filter_export(
        self, queryset: QuerySet[IndexSeries], **options: Any
    ) -> QuerySet[IndexValue]:
        values = IndexValue.objects.filter(edition__series__in=queryset.values("pk"))
        return values.select_related("edition__series")

    def export_resource(self, instance: IndexValue, *args: Any, **options: Any) -> list[object]:
        edition, period = instance.edition, Period.from_key(instance.period)
        return [
            edition.series.code,
            edition.series.name,
            f"{edition.base_year}=100" if edition.base_year else "",
            edition.series.unit,
            f"ab {period}" if edition.series.frequency == Frequency.DATED else str(period),
            instance.value,
            "vorläufig" if instance.is_provisional else "endgültig",
        ]
