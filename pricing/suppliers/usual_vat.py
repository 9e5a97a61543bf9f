"""The VAT classes that every installation starts with."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import connection, transaction

from pricing.models import VatClass, VatRate

_STANDARD = {date(2007, 1, 1): 19, date(2020, 7, 1): 16, date(2021, 1, 1): 19}
_REDUCED = {date(2007, 1, 1): 7, date(2020, 7, 1): 5, date(2021, 1, 1): 7}
USUAL_CLASSES: dict[str, tuple[str, dict[date, int]]] = {
    "standard": ("Regelsatz", _STANDARD),
    "waerme": ("Wärme über ein Netz", _STANDARD | {date(2022, 10, 1): 7, date(2024, 4, 1): 19}),
    "pv": ("Lieferung und Installation von Photovoltaik", _STANDARD | {date(2023, 1, 1): 0}),
    "ohne": ("Nicht umsatzsteuerbar", {}),
    "ermaessigt": ("Ermäßigter Satz", _REDUCED),
}


@transaction.atomic
def create_usual_vat_classes(**_: Any) -> None:
    """Add the classes that are missing, and leave alone what staff have changed."""
    if VatClass._meta.db_table not in connection.introspection.table_names():
        return  # only other apps were migrated
    for code, (name, rates) in USUAL_CLASSES.items():
        if VatClass.objects.filter(code=code).exists():
            continue
        if VatClass.objects.filter(name=name).exists():  # staff made their own; files need the code
            name = f"{name} ({code})"
        vat_class = VatClass.objects.create(code=code, name=name, is_taxable=bool(rates))
        for day, percent in rates.items():
            VatRate.objects.create(vat_class=vat_class, starts_on=day, percent=Decimal(percent))
