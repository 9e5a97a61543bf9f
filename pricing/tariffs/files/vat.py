"""The VAT classes that a tariff file brings along. Stored rates are never changed."""

from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_amount, format_date
from pricing.models import VatClass
from pricing.tariffs.files.format import VAT_CLASS
from pricing.tariffs.files.records import create_record
from pricing.tariffs.files.values import (
    Data,
    at,
    entries,
    expect_keys,
    read_date,
    read_decimal,
    read_text,
)


def import_vat_class(item: object) -> None:
    """Add a file's VAT class if it is missing. One that exists must tax as the file says."""
    data = expect_keys(item, *VAT_CLASS.names, required=("code",))
    if stored := VatClass.objects.filter(code=read_text(data["code"])).first():
        _refuse_differences(stored, data)
        return
    created = create_record(VatClass(), VAT_CLASS, data)
    if created.is_taxable != created.rates.exists():
        raise Refusal("Eine Steuerklasse hat entweder Sätze (rates) oder is_taxable = false.")


def _refuse_differences(stored: VatClass, data: Data) -> None:
    """Other tariffs share the class, so a file cannot even add a rate to it."""
    if data.get("is_taxable", stored.is_taxable) != stored.is_taxable:
        raise Refusal(f"Die vorhandene Steuerklasse „{stored}“ ist anders steuerbar.")
    for place, item in entries(data, "rates"):
        with at(place):
            rate = expect_keys(item, required=("starts_on", "percent"))
            day, percent = read_date(rate["starts_on"]), read_decimal(rate["percent"])
            in_force = stored.rates.filter(starts_on__lte=day).last() or stored.rates.first()
            if in_force is None or in_force.percent != percent:
                here = format_amount(in_force.percent, "%") if in_force else "kein Satz"
                raise Refusal(
                    f"Die Datei nennt ab dem {format_date(day)} {format_amount(percent, '%')}, in "
                    f"der Steuerklasse „{stored}“ gilt dann {here}. Bitte eines von beiden "
                    "berichtigen."
                )
