"""The columns of a list: their headings, and how their cells are read."""

import re
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from import_export.fields import Field
from import_export.widgets import Widget

from customers.models.numbers import NUMBER_LENGTH
from pricing.common.forms import PLAUSIBLE_YEARS
from pricing.common.spreadsheets.columns import DateOrder, read_day, read_number
from pricing.common.spreadsheets.sheets import NumberCell
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark

_SCIENTIFIC = re.compile(r"(\d)[.,](\d+)E\+?(\d\d?)", re.IGNORECASE)
_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}(?![\d.,])")

CUSTOMER_NUMBER = (
    *("Kundennummer", "Kd.-Nr.", "Kunden-Nr.", "Kd.-Nummer", "KNr", "Kunden-ID"),
    *("Debitor", "Debitorennummer", "Debitoren-Nr.", "Debitor-Nr.", "Geschäftspartnernummer"),
)
STREET = (
    *("Straße", "Str.", "Straße und Hausnummer", "Straße, Hausnummer", "Straße/Nr."),
    *("Straße, Hausnr.", "Straße und Nr.", "Straße u. Hausnr.", "Straße und Hausnr.", "Str./Nr."),
    *("Str., Hausnr.", "Straße/HNr.", "Straßenname", "Anschrift", "Adresse"),
)
HOUSE_NUMBER = ("Hausnummer", "Hausnr.", "HNr.", "Hs.-Nr.")
POSTCODE = ("PLZ", "Postleitzahl")
CITY = ("Ort", "Stadt", "Wohnort", "Ortsname")


class Cell(Widget):
    """Reads with the given function, and hands values to the spreadsheet writer as they are."""

    def __init__(self, read: Callable[[str], object] = str) -> None:
        super().__init__()
        self.read = read

    def clean(self, value: str, row: Any = None, **options: Any) -> object:
        try:
            return self.read(value)
        except Refusal as refusal:
            raise ValueError(str(refusal)) from refusal

    def render(self, value: object, obj: Any = None, **options: Any) -> object:
        return value


class Column(Field):
    """Exported under the first of its headings, and recognised under any of them."""

    def __init__(
        self, attribute: str, *headings: str, read: Callable[[str], object] = str, **options: Any
    ) -> None:
        super().__init__(attribute, widget=Cell(read), **options)
        self.headings = headings


def text_for(model: type[models.Model], name: str) -> Any:
    """A reader that holds a cell to the rules of the model's field."""
    field: Any = model._meta.get_field(name)

    def read(text: str) -> str:
        if not (text or field.blank):
            raise Refusal("Die Angabe fehlt.")
        if len(text) > field.max_length:
            raise Refusal(f"{quoted(text)} ist länger als {field.max_length} Zeichen.")
        try:
            field.run_validators(text)
        except ValidationError as error:
            raise Refusal(f"{quoted(text)}: {error.messages[0]}") from error
        return text

    return read


def whole_number(text: str) -> str:
    """`10001` for the `10001,00` that a spreadsheet made of it."""
    found = _SCIENTIFIC.fullmatch(text)
    if found and len(found[2]) >= int(found[3]):  # no digit was cut off
        return (found[1] + found[2])[: int(found[3]) + 1]
    return re.sub(r"^(\d+)[.,]00?$", r"\1", one_line(text))


def bare_number(number: str) -> str:
    """What survives a spreadsheet, which drops leading zeros and may group digits."""
    return re.sub(r"[ .,]", "", number).lstrip("0")


def one_line(text: str) -> str:
    return " ".join("".join(filter(str.isprintable, word)) for word in text.split())


def record_number(text: str) -> str:
    if _SCIENTIFIC.fullmatch(whole_number(text)):
        raise Refusal(
            f"Excel hat die Nummer zu {quoted(text)} gekürzt. "
            "Bitte die Spalte als Text formatieren und die Liste neu ausgeben."
        )
    if len(text) > NUMBER_LENGTH:
        raise Refusal(f"{quoted(text)} ist länger als {NUMBER_LENGTH} Zeichen.")
    return whole_number(text)


def read_date(cell: str, *, order: DateOrder | None) -> date | None:
    if not cell or cell.casefold() in ("unbefristet", "offen"):
        return None
    day = read_day(cell, order=order)
    if day.year == date.max.year:  # how billing systems say "no end"
        return None
    if day.year not in PLAUSIBLE_YEARS:
        raise Refusal(f"Das Jahr {day.year} kann nicht stimmen.")
    return day


def read_figure(
    cell: str, *, mark: DecimalMark | None, is_english: bool, places: int | None, unit: str = ""
) -> Decimal:
    """`mark` is the column's. `is_english` says that the list's other decimals have a point."""
    if mark is None and not isinstance(cell, NumberCell) and _COMMA_GROUPED.match(cell):
        is_too_fine = places is not None and places < 3
        if is_english and is_too_fine:
            mark = "."
        elif is_english or is_too_fine:
            raise Refusal(
                f"{quoted(cell)} ist nicht eindeutig. Bitte ohne Tausenderzeichen schreiben."
            )
    return read_number(cell, mark=mark, places=places, unit=unit)


def german_postcode(text: str) -> str:
    """`01067` for `D-01067`, and for the `1067` that Excel left of it."""
    found = re.fullmatch(r"(?:DE?[- ]*)?([0-9]{1,2})[., ]?([0-9]{3})", whole_number(text))
    return "".join(found.groups()).zfill(5) if found else text


def full_street(street: str, house_number: str, addition: str = "") -> str:
    if re.fullmatch(r"\d\d\.\d\d\.\d{4}|\d\d\. ?[A-Z][a-zä]{2}", house_number):
        raise Refusal(f"Excel hat aus der Hausnummer das Datum {quoted(house_number)} gemacht.")
    house = whole_number(house_number) + (f" {addition}" if len(addition) > 1 else addition)
    if not street or street.endswith(f" {house}"):
        return street
    return f"{street} {house}".strip()
