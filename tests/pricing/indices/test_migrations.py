from importlib import import_module

import pytest
from django.apps import apps

from pricing.models import IndexSeries
from tests.pricing.indices.fixtures import series

pytestmark = pytest.mark.django_db
migration = import_module("pricing.migrations.0006_correct_shipped_series")
FIELDS = ("source", "genesis_table", "genesis_variable", "genesis_code")


def selectors():
    return {code: rest for code, *rest in IndexSeries.objects.values_list("code", *FIELDS)}


def test_the_shipped_series_are_corrected_unless_staff_have_changed_them():
    fresh = selectors()
    for code, (shipped, _) in migration.CORRECTIONS.items():
        IndexSeries.objects.filter(code=code).update(**dict(zip(FIELDS, shipped, strict=True)))
    IndexSeries.objects.filter(code="tarifverdienste-energie").update(genesis_code="WZ08-35")
    migration.correct_shipped_series(apps, None)
    wages = [*fresh["tarifverdienste-energie"][:2], "", "WZ08-35"]
    assert selectors() == fresh | {"tarifverdienste-energie": wages}
    assert "Update" in series("investitionsgueter").history.first().history_change_reason
