"""The series that every installation starts with."""

import tomllib
from decimal import Decimal
from pathlib import Path

from django.db import connection, transaction

from pricing.models import IndexSeries


@transaction.atomic
def create_usual_series(**_: object) -> None:
    """Runs after each migration, and leaves alone what staff have changed."""
    if IndexSeries._meta.db_table not in connection.introspection.table_names():
        return
    definitions = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    for code, definition in definitions.items():
        values = definition.pop("values", {})
        series, is_new = IndexSeries.objects.get_or_create(code=code, defaults=definition)
        if is_new and values:
            edition = series.editions.create(base_year=None)
            for period, value in values.items():
                edition.values.create(period=period, value=Decimal(value))
