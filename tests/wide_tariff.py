"""An invented tariff that uses the whole language at once."""

from pathlib import Path

from pricing.models import Supplier
from pricing.tariffs.files.importing import import_tariff

TEXT = Path(__file__).with_suffix(".toml").read_text("utf-8")


def import_wide_tariff(text=TEXT):
    supplier, _ = Supplier.objects.get_or_create(
        name="Auenwerk", street="Weg 1", postcode="12345", city="Ort"
    )
    return import_tariff(text.encode(), supplier=supplier, publish=True).versions.first()
