"""What release 1.0 stored must open in every later one. Never write these files anew."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from pricing import catalogue
from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff
from tests.releases.installation import upgraded

STORED = Path(__file__).parent / "1.0"


@pytest.mark.parametrize("source", ["home.zip", "backup.zip"])
def test_its_database_and_documents_open_whole(source, tmp_path):
    run = upgraded(STORED / source, tmp_path)
    assert json.loads(run("verify", "--json")) == {"documents": 2, "rounds": 3, "problems": []}
    seen = run("shell", "-c", "from tests.releases.tour import print_all; print_all()")
    for words in ["2.293,88 €", "W-2021-0001", "laut Formel 224,76", "Zählertausch", "4,64"]:
        assert words in seen


def test_its_tariff_file_gives_the_same_prices(db):
    Supplier.objects.create(name="Testwerk", street="Weg 1", postcode="12345", city="Ort")
    tariff = import_tariff((STORED / "herten.toml").read_bytes(), publish=True)
    prices = catalogue.price_book(tariff.versions.get()).level(date(2021, 7, 1)).prices
    assert prices["grundpreis.1"].price == Decimal("35.21")
    assert prices["messpreis.4"].price == Decimal("220.00")
