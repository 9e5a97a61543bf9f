import re
from datetime import date

from django.conf import settings

from pricing import catalogue
from pricing.engine.calculation import calculate
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff


def test_the_manuals_worked_example_gives_its_figure(db):
    manual = (settings.BASE_DIR / "docs" / "tariffs.md").read_text("utf-8")
    Supplier.objects.create(name="Dorfwerk", street="Weg 1", postcode="12345", city="Ort")
    tariff = import_tariff(re.search(r"```toml\n(.*?)```", manual, re.S)[1].encode(), publish=True)
    level = catalogue.price_book(tariff.versions.get()).level(date(2025, 1, 1))
    assert str(calculate(level, {"leistung_kw": "25"}).yearly.net) == "978.50"
