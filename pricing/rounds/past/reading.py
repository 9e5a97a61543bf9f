"""A pasted or uploaded table of past prices, read into the cells of the form."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pricing.common.spreadsheets.columns import (
    DateOrder,
    column_mark,
    column_order,
    plain,
    read_day,
    read_number,
)
from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import Sheet
from pricing.common.spreadsheets.units import convert
from pricing.engine.errors import Refusal, quoted
from pricing.engine.rounding import places_of
from pricing.engine.vat import Basis
from pricing.rounds.past.columns import Column

MOST_DAYS = 120
MOST_ROWS = 1000
_SIDE = re.compile(r"\b(netto|brutto)\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?\s*(?:\bin )?((?:€|\bEUR|\bct|\bCent)\S*?)\s*[)\]]?\s*$", re.IGNORECASE)
_EMPTY = {"", "-", "–", "—"}


@dataclass(frozen=True)
class _Cell:
    text: str
    place: str


@dataclass(frozen=True, kw_only=True)
class ReadTable:
    """This is what a table says, by day and by the name of a column."""

    figures: dict[date, dict[str, Decimal]]
    side: Basis | None  # where its headings say so
    left_out: list[str]


def read_table(content: bytes | str, columns: Sequence[Column]) -> ReadTable:
    """Read a table with a day in each line, or in each column."""
    sheet, *others = read_spreadsheet(content, max_rows=MOST_ROWS)
    if others:
        raise Refusal("Die Datei hat mehrere Blätter. Bitte fügen Sie nur die Tabelle ein.")
    lines = _lines_by_day(sheet)
    first = next((at for at, line in enumerate(lines) if _is_dated(line[0])), None)
    if first is None:
        raise Refusal("Die Tabelle braucht eine Spalte mit einem Datum wie 01.01.2024.")
    body = [line for line in lines[first:] if any(cell.text for cell in line[1:])]
    if len(body) > MOST_DAYS:
        raise Refusal(f"Die Tabelle darf höchstens {MOST_DAYS} Stichtage haben.")
    headings = [cell.text for cell in lines[first - 1]] if first else None
    meant, left_out = _assigned(headings, columns, width=len(lines[0]))
    days = _days([line[0] for line in body])
    figures: dict[date, dict[str, Decimal]] = {day: {} for day in days}
    for at, column in meant.items():
        cells = {day: line[at] for day, line in zip(days, body, strict=True)}
        for day, figure in _figures(cells, column, headings[at] if headings else "").items():
            figures[day][column.name] = figure
    return ReadTable(figures=figures, side=_side(headings, meant), left_out=left_out)


def _lines_by_day(sheet: Sheet) -> list[list[_Cell]]:
    """The table turned so that its days stand at the head of the lines."""
    used = sorted({at for row in sheet.rows for at, text in enumerate(row.cells) if text})
    rows = [[_Cell(r.cell(at), sheet.place(r.number, at)) for at in used] for r in sheet.rows]
    ways = (rows, [list(column) for column in zip(*rows, strict=True)])
    lines, at = max(
        ((lines, at) for lines in ways for at in range(len(lines[0]))),
        key=lambda way: _likeness_to_days([line[way[1]] for line in way[0]]),
    )
    return [[line[at], *line[:at], *line[at + 1 :]] for line in lines]


def _likeness_to_days(cells: list[_Cell]) -> tuple[int, int]:
    """A bare number may be a price as well as a year, so it counts only where no date is."""
    dated = [cell.text for cell in cells if _is_dated(cell)]
    spelled = sum(not text.isdecimal() for text in dated)
    return spelled, 0 if spelled else len(dated)


def _day(text: str, *, order: DateOrder | None = None) -> date:
    """A bare year stands for its first day."""
    text = re.sub(r"^(?:ab|seit)\s+", "", text, flags=re.IGNORECASE)
    if re.fullmatch(r"(?:19|20)\d\d", text):
        return date(int(text), 1, 1)
    return read_day(text, order=order)


def _is_dated(cell: _Cell) -> bool:
    with suppress(Refusal):
        return bool(_day(cell.text))
    return bool(re.fullmatch(r"\d\d?/\d\d?/\d{2,4}", cell.text))


def _days(cells: list[_Cell]) -> list[date]:
    order, days = column_order(cell.text for cell in cells), []
    for cell in cells:
        try:
            if (day := _day(cell.text, order=order)) in days:
                raise Refusal("Dieser Tag steht doppelt.")
        except Refusal as refusal:
            raise Refusal(f"{cell.place}: {refusal}") from refusal
        days.append(day)
    return days


def _assigned(
    headings: list[str] | None, columns: Sequence[Column], *, width: int
) -> tuple[dict[int, Column], list[str]]:
    """Without headings, the figures must fill the prices, or all columns, in their order."""
    if headings is None:
        if width - 1 not in (len(columns), sum(1 for column in columns if column.place)):
            labels = ", ".join(column.label for column in columns)
            raise Refusal(f"Bitte fügen Sie auch die Überschriften ein. Erkannt werden: {labels}.")
        return dict(enumerate(columns[: width - 1], start=1)), []
    meant: dict[int, Column] = {}
    left_out = []
    has_net = any("netto" in heading.lower() for heading in headings)
    for at, heading in list(enumerate(headings))[1:]:
        bare = _SIDE.sub("", heading).strip(" ,")
        names = {plain(bare), plain(_UNIT.sub("", bare))} - {""}
        found = [c for c in columns if names & set(map(plain, c.headings))]
        if len(found) != 1 or (has_net and "brutto" in heading.lower()):
            left_out.append(heading or "ohne Überschrift")
        elif found[0] in meant.values():
            raise Refusal(f"{quoted(found[0].label)} steht doppelt in der Tabelle.")
        else:
            meant[at] = found[0]
    if not any(column.place for column in meant.values()):
        labels = ", ".join(column.label for column in columns if column.place)
        raise Refusal(f"Keine Überschrift nennt einen Preis des Tarifs. Erkannt werden: {labels}.")
    return meant, left_out


def _figures(cells: dict[date, _Cell], column: Column, heading: str) -> dict[date, Decimal]:
    mark, figures = column_mark(cell.text for cell in cells.values()), {}
    named = _UNIT.search(_SIDE.sub("", heading).strip(" ,")) if column.place else None
    unit = named[1] if named and "/" in named[1] else column.unit
    base = column.place.row.price if column.place else None
    places = places_of(base) if base is not None and unit == column.unit else None
    for day, cell in cells.items():
        try:
            if cell.text not in _EMPTY:
                number = read_number(cell.text, mark=mark, places=places, unit=unit)
                figures[day] = number if unit == column.unit else convert(number, unit, column.unit)
        except Refusal as refusal:
            raise Refusal(f"{cell.place}: {refusal}") from refusal
    return figures


def _side(headings: list[str] | None, meant: dict[int, Column]) -> Basis | None:
    words = (_SIDE.search(headings[at]) for at in meant) if headings else ()
    named = {word[1].lower() for word in words if word}
    return {"netto": Basis.NET, "brutto": Basis.GROSS}[named.pop()] if named else None
