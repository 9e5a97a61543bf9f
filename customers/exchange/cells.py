"""Texts, record numbers and dates in the cells of a list, and what Excel may have made of them."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models

from customers.exchange.lines import ListLine
from customers.models.numbers import NUMBER_LENGTH
from pricing.common.batches import batches
from pricing.common.forms import PLAUSIBLE_YEARS
from pricing.common.spreadsheets.columns import (
    DateOrder,
    is_empty_day,
    is_open_end,
    month_named,
    read_day,
)
from pricing.engine.errors import Refusal, quoted

_SCIENTIFIC = re.compile(r"(\d)(?:[.,](\d+))?E\+(\d\d?)|(\d)[.,](\d+)E(\d\d?)", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9]\d{0,2}(?:([.,'’])\d{3})(?:\2\d{3})*)(?:[.,]00)?")
_NUMERIC_DATE = re.compile(r"\d\d\.\d\d\.\d{4}|\d{4}-\d\d-\d\d(?:[ T].*)?|\d\d?/\d\d?/\d{4}")
_NAMED_MONTH = re.compile(r"\d\d?[. -]+([^\W\d]{3,4})\.?(?:[ -]\d+)?|([^\W\d]{3,4})[. -]+\d\d")
_SAVE_AS_TEXT = "Bitte die Spalte als Text formatieren und die Liste neu ausgeben."


def one_line(text: str) -> str:
    if text.isprintable():
        return " ".join(text.split())
    return " ".join("".join(filter(str.isprintable, word)) for word in text.split())


@cache
def _text_rules(model: type[models.Model], name: str) -> Callable[[str], str]:
    """A reader that holds a text to the rules of the model's field."""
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


def check_texts(
    line: ListLine, model: type[models.Model], texts: dict[str, str], *, prefix: str = ""
) -> None:
    """Hold texts to the rules of the model's fields, and report all their faults at once."""
    faults = {}
    for name, text in texts.items():
        try:
            _text_rules(model, name)(text)
        except Refusal as refusal:
            faults[f"{prefix}{name}"] = str(refusal)
    if faults:
        raise line.faults(faults)


def whole_number(text: str) -> str:
    """Return `10001` for the `10001,00` or `1,0001E+04` that a spreadsheet made of it."""
    if found := _SCIENTIFIC.fullmatch(text):
        first, decimals, exponent = found.group(1, 2, 3) if found[1] else found.group(4, 5, 6)
        is_complete = len(decimals or "") >= int(exponent)
        return f"{first}{decimals or ''}"[: int(exponent) + 1] if is_complete else text
    return re.sub(r"^'?(\d+)(?:[.,]00?)?$", r"\1", one_line(text))


def bare_number(number: str) -> str:
    """Return what survives a spreadsheet, which drops leading zeros and may group digits."""
    return re.sub(r"[ .,]", "", number).lstrip("0")


def is_date_or_scientific(text: str) -> bool:
    """Tell whether this is how Excel shows a number that it has taken for something else."""
    named = _NAMED_MONTH.fullmatch(text)
    is_date = month_named(named[1] or named[2]) if named else _NUMERIC_DATE.fullmatch(text)
    return bool(is_date or _SCIENTIFIC.fullmatch(text))


class RecordNumbers:
    """This reads one column of customer or contract numbers.

    `1.001` is how Excel shows 1001. It stands as it is only where the column has points in other
    places too, or where a record is stored under such a number.
    """

    def __init__(self, cells: Iterable[str], model: Any) -> None:
        punctuated = {cell for cell in cells if re.search(r"[.,'’]", whole_number(cell))}
        grouped = {cell for cell in punctuated if _GROUPED.fullmatch(cell)}
        has_own_points = any(re.fullmatch(r"[\d.]+", cell) for cell in punctuated - grouped)
        is_stored = any(model.objects.filter(number__in=part).exists() for part in batches(grouped))
        self.grouped_example = "" if has_own_points or is_stored else min(grouped, default="")

    def lenient(self, cell: str) -> str:
        """Return the number to look a record up by, even if `read` would refuse the cell."""
        found = _GROUPED.fullmatch(cell) if self.grouped_example else None
        return found[1].replace(found[2], "") if found else whole_number(cell)

    def read(self, cell: str) -> str:
        number = self.lenient(cell)
        if _SCIENTIFIC.fullmatch(number):
            raise Refusal(f"Excel hat die Nummer zu {quoted(cell)} gekürzt. {_SAVE_AS_TEXT}")
        # „MAI-24“ may well be a number, but Excel writes „Mai 24“.
        if is_date_or_scientific(number) and not (number.isupper() or number[4:5] == "-"):
            raise Refusal(f"Excel hat die Nummer zum Datum {quoted(cell)} gemacht. {_SAVE_AS_TEXT}")
        if len(number) > NUMBER_LENGTH:
            raise Refusal(f"{quoted(cell)} ist länger als {NUMBER_LENGTH} Zeichen.")
        return number

    @property
    def note(self) -> str:
        example = self.grouped_example
        return example and (
            f"Nummern wie {quoted(example)} werden ohne Tausenderzeichen gelesen: "
            f"{self.lenient(example)}."
        )


def read_date(cell: str, *, order: DateOrder | None) -> date | None:
    """Read a day, or None for an empty cell and the zeros that stand for one."""
    if not cell or is_empty_day(cell):
        return None
    return _plausible(read_day(cell, order=order))


def read_end(cell: str, *, order: DateOrder | None) -> date | None:
    """Read a last day, or None for an open end. Two digits are a year of this century."""
    if not cell or is_open_end(cell):
        return None
    day = read_day(cell, order=order, century=2000)
    return None if is_open_end(day.isoformat()) else _plausible(day)


def _plausible(day: date) -> date:
    if day.year not in PLAUSIBLE_YEARS:
        raise Refusal(f"Das Jahr {day.year} kann nicht stimmen.")
    return day
