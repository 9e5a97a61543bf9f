"""Rows copied from a spreadsheet, sorted into the columns of a table in the editor."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import TypeVar

from pricing.common.spreadsheets.columns import column_mark, plain
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import Row, Sheet, too_many
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_number
from pricing.engine.tables import Pricing
from pricing.engine.vat import Basis
from pricing.tariffs.cells import price_text, read_bound, read_price

MAX_TABLE_ROWS = 500
HIGHEST_GROSS_TO_NET = Decimal("1.3")  # beyond it, the second column is some other price
T = TypeVar("T")


def read_pasted_rows(
    text: str, *, options: Sequence[str] = (), stated: Basis = Basis.NET, unit: str = ""
) -> list[dict[str, str]]:
    """Return each row's texts for `up_to` and `price`, and a control figure `net` or `gross`.

    The columns are a bound (or "von" and "bis"), a price, and perhaps its gross. With `options`,
    the first column names one of them, and the result has one entry for each, in their order.
    """
    sheet = read_spreadsheet(text)[0]
    rows = sheet.rows
    while rows and not any(_is_price(cell) for cell in rows[0].cells[1:]):
        rows = rows[1:]  # titles and headings
    if not rows:
        first = "die Auswahl" if options else "die Obergrenze"
        raise Refusal(f"Bitte zwei Spalten kopieren: {first} und den Wert.")
    if len(rows) > MAX_TABLE_ROWS:
        raise too_many(MAX_TABLE_ROWS, "Zeilen")
    pasted = Sheet("", rows)
    first_price = 2 if not options and _has_lower_bounds(rows) else 1
    entries = _prices(pasted, first_price, stated, unit)
    if options:
        return _by_option(pasted, entries, options)
    bounds = _column(pasted, first_price - 1, read_bound)
    return [
        entry | {"up_to": "" if bound is None else format_number(bound, grouped=False)}
        for entry, bound in zip(entries, bounds, strict=True)
    ]


def _is_price(cell: str) -> bool:
    with suppress(Refusal):
        return bool(read_price(cell, mark=","))
    return False


def _has_lower_bounds(rows: list[Row]) -> bool:
    """Whether each row's first cell takes up where the second cell of the row above ends."""
    if len(rows) < 2 or not rows[0].cell(2):
        return False
    with suppress(Refusal):
        steps = [
            (read_bound(re.sub(r"^\D+", "", row.cell(0))) or 0) - (read_bound(above.cell(1)) or 0)
            for above, row in pairwise(rows)
        ]
        return all(0 <= step <= 1 for step in steps)
    return False


def _column(sheet: Sheet, column: int, read: Callable[..., T], **options: str) -> list[T]:
    numbers = (n for row in sheet.rows for n in re.findall(r"\d[\d.,]*\d", row.cell(column)))
    mark, values = column_mark(numbers), []
    for row in sheet.rows:
        try:
            values.append(read(row.cell(column), mark=mark, **options))
        except Refusal as refusal:
            raise Refusal(f"{sheet.place(row.number, column)}: {refusal}") from None
    return values


def _prices(sheet: Sheet, column: int, stated: Basis, unit: str) -> list[dict[str, str]]:
    prices = _column(sheet, column, read_price, unit=unit)
    priced = [row for row, (_, price) in zip(sheet.rows, prices, strict=True) if price]
    if not any(_is_price(row.cell(column + 1)) for row in priced):
        return [{"price": price_text(*price)} for price in prices]
    seconds = _column(Sheet("", priced), column + 1, read_price, unit=unit)
    beside = {row: second for row, (_, second) in zip(priced, seconds, strict=True)}
    return [
        _net_and_gross(sheet, row, price[1], beside[row], stated)
        if row in beside
        else {"price": price_text(*price)}
        for row, price in zip(sheet.rows, prices, strict=True)
    ]


def _net_and_gross(
    sheet: Sheet, row: Row, first: Decimal | None, second: Decimal | None, stated: Basis
) -> dict[str, str]:
    net, gross = sorted([first or Decimal(), second or Decimal()], key=abs)
    if abs(gross) > abs(net) * HIGHEST_GROSS_TO_NET:
        raise Refusal(
            f"{sheet.place(row.number)}: Es ist unklar, welche Spalte der Preis ist. "
            "Bitte nur die Obergrenze oder Auswahl und den Preis kopieren."
        )
    price, other, control = (net, "gross", gross) if stated is Basis.NET else (gross, "net", net)
    return {"price": price_text(Pricing.FIXED, price), other: price_text(Pricing.FIXED, control)}


def _by_option(
    sheet: Sheet, entries: list[dict[str, str]], options: Sequence[str]
) -> list[dict[str, str]]:
    known = [plain(option) for option in options]
    placed: list[dict[str, str]] = [{} for _ in options]
    for row, entry in zip(sheet.rows, entries, strict=True):
        if plain(row.cell(0)) not in known:
            raise Refusal(
                f"{sheet.place(row.number, 0)}: {quoted(row.cell(0))} steht nicht zur Wahl. "
                f"Möglich ist: {', '.join(options)}."
            )
        placed[known.index(plain(row.cell(0)))] = entry
    return placed
