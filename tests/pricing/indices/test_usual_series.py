from decimal import Decimal

import pytest

from pricing.indices.usual_series import create_usual_series
from pricing.models import IndexSeries, IndexValue

pytestmark = pytest.mark.django_db


def test_statistics_ship_empty_and_statutory_figures_with_values():
    create_usual_series()
    assert not IndexSeries.objects.get(code="waermepreisindex").editions.exists()
    levy = IndexValue.objects.get(edition__series__code="gasspeicherumlage", period="2024-07-01")
    assert str(levy.value) == "2.50"


def test_what_staff_changed_survives_an_update():
    create_usual_series()
    value = IndexValue.objects.filter(edition__series__code="co2-preis", period="2025")
    value.update(value=Decimal(56))
    create_usual_series()
    assert value.get().value == 56
