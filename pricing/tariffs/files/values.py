"""How a tariff file spells its values, and how a refusal names its place in the file."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from django.db.models import BooleanField, DateField, Field, IntegerField, JSONField, Model

from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number, parse_number
from pricing.fields import ExactDecimalField

Data = dict[str, Any]


def spelled(value: object) -> object:
    """Write a number as on a price sheet, and a related record by its code."""
    if isinstance(value, Decimal):
        return format_number(value, grouped=False)
    return value.code if isinstance(value, Model) else value  # type: ignore[attr-defined]


def read_field(model_field: "Field[Any, Any]", value: object) -> object:
    """Read a value as the kind that its model field holds."""
    if isinstance(model_field, ExactDecimalField):
        return read_decimal(value)
    if isinstance(model_field, DateField):
        return read_date(value)
    if isinstance(model_field, BooleanField):
        return expect(value, bool)
    if isinstance(model_field, IntegerField):
        return expect(value, int)
    if isinstance(model_field, JSONField):
        return expect(value, list)
    text = read_text(value)
    if model_field.choices and text not in (allowed := dict(model_field.choices)) and text:
        raise Refusal(f"{quoted(text)} gibt es nicht. Möglich ist: {', '.join(allowed)}.")
    return text


def read_text(value: object) -> str:
    """Read a text, without the space around it. A whole number counts as its digits."""
    text = str(value) if type(value) is int else expect(value, str)
    if "\0" in text:
        raise Refusal("Der Text enthält ein Nullzeichen.")
    return unicodedata.normalize("NFC", text).strip()


def read_decimal(value: object) -> Decimal:
    """Read a number as a price sheet writes it, with its places."""
    return parse_number(read_text(value))


def read_date(value: object) -> date:
    """Read a date, also where it stands in quotes or is written the German way."""
    if isinstance(value, str):
        for pattern in ("%d.%m.%Y", "%Y-%m-%d"):
            with suppress(ValueError):
                value = datetime.strptime(str(value).strip(), pattern).date()
    day: date = expect(value, date)
    if not 1900 <= day.year < 2200:
        raise Refusal(f"Das Jahr {day.year} kann nicht stimmen.")
    return day


_EXPECTED = {
    str: "ein Text in Anführungszeichen",
    int: "eine ganze Zahl",
    bool: "true oder false",
    date: "ein Datum wie 2025-01-01",
    list: "eine Liste",
    dict: "eine Tabelle mit Schlüsseln",
}


def expect(value: object, kind: type) -> Any:
    """Return the value if it is exactly of this type, and refuse it otherwise."""
    if type(value) is not kind:
        raise Refusal(f"Erwartet wird {_EXPECTED[kind]}, nicht {quoted(value)}.")
    return value


def expect_keys(value: object, *allowed: str, required: tuple[str, ...] = ()) -> Data:
    """Return a table of the file, refusing unknown keys and missing required ones."""
    data: Data = expect(value, dict)
    for key in data:
        if key not in (*allowed, *required):
            close = get_close_matches(key[:50], (*allowed, *required), n=1)
            hint = f" Ist „{close[0]}“ gemeint?" if close else ""
            raise Refusal(f"Der Schlüssel {quoted(key)} ist unbekannt.{hint}")
    for key in required:
        if key not in data:
            raise Refusal(f"Der Schlüssel „{key}“ fehlt.")
    return data


class _Placed(Refusal):
    pass


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before the message of a refusal; nested places form a path."""
    try:
        yield
    except Refusal as refusal:
        raise _Placed(
            f"{place}{' › ' if isinstance(refusal, _Placed) else ': '}{refusal}"
        ) from None


def entries(data: Data, key: str) -> Iterator[tuple[str, Any]]:
    """Yield the items of a list, each with the place that messages name it by."""
    with at(key):
        items = expect(data.get(key, []), list)
    for number, item in enumerate(items, start=1):
        name = item.get("code") or item.get("name") if isinstance(item, dict) else None
        yield f"{key} {quoted(name)}" if name else f"{key} Nr. {number}", item
