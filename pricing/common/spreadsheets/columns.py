"""Finding a table by its headings, and reading its numbers and dates column by column."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Literal

from pricing.common.spreadsheets.sheets import NumberCell, Row, Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, decimal_mark, format_number, parse_number
from pricing.engine.periods import MONTH_NAMES

DateOrder = Literal["day first", "month first"]

HEADING_SEARCH_ROWS = 50
EXCEL_EPOCH = date(1899, 12, 30)
FAR_OFF_YEAR = 2099
# What databases and spreadsheets show for a date that was never filled in.
_EMPTY_DAYS = {date.min, date(1753, 1, 1), EXCEL_EPOCH, date(1899, 12, 31), date(1900, 1, 1)}
_MONTH_KEYS = range(190001, 209900)  # 202401
_OPEN_ENDS = {
    *("unbefristet", "offen", "unbegrenzt", "laufend", "ohne", "keins", "keines", "unbestimmt"),
    *("bisaufweiteres", "aufweiteres", "baw", "bisaufwiderruf", "heute", "aktuell", "open"),
}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
SCIENTIFIC = re.compile(r"[+-]?\d(?:[.,]\d{1,16})?E[+-]?[01]?\d", re.IGNORECASE | re.ASCII)


def plain(text: str) -> str:
    """Return what is left of a heading without case, umlauts, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold().translate(_UMLAUTS))


@dataclass(frozen=True)
class HeadedTable:
    """A table is the rows under a heading, with the column of each field that was found."""

    sheet: Sheet
    heading: Row
    columns: dict[str, int]  # of the fields that were found
    rows: list[Row]

    def text(self, row: Row, field: str) -> str:
        return row.cell(self.columns[field]) if field in self.columns else ""

    def column(self, field: str) -> list[str]:
        return [self.text(row, field) for row in self.rows]

    def place(self, row: Row, field: str) -> str:
        return self.sheet.place(row.number, self.columns.get(field))


def find_table(
    sheets: Iterable[Sheet],
    headings: Mapping[str, Collection[str]],
    *,
    required: Collection[str] = (),
) -> HeadedTable:
    """Return the table under the row with most of the `headings`, given as spellings by field.

    Title rows above it and repeats of it further down are left out.
    """
    fields = {plain(spelling): field for field in headings for spelling in headings[field]}

    def found_in(row: Row) -> set[str]:
        return {fields[name] for cell in row.cells if (name := plain(cell)) in fields}

    sheet, heading = max(
        ((sheet, row) for sheet in sheets for row in sheet.rows[:HEADING_SEARCH_ROWS]),
        key=lambda candidate: len(found_in(candidate[1])),
    )
    found = found_in(heading)
    if missing := [field for field in (required if found else headings) if field not in found]:
        names = ", ".join(quoted(next(iter(headings[field]))) for field in missing)
        where = f"{sheet.place(heading.number)}: " if found else ""
        raise Refusal(f"{where}Diese Spaltenüberschriften fehlen: {names}.")
    columns: dict[str, int] = {}
    for column, cell in enumerate(heading.cells):
        if (field := fields.get(plain(cell))) and columns.setdefault(field, column) != column:
            raise Refusal(
                f"{sheet.place(heading.number, column)}: {quoted(cell)} bedeutet dasselbe wie "
                f"{quoted(heading.cells[columns[field]])}. Bitte eine der Spalten umbenennen."
            )
    rows = [row for row in sheet.rows if row.number > heading.number and row.cells != heading.cells]
    return HeadedTable(sheet, heading, columns, rows)


def column_mark(cells: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark that the typed numbers among `cells` agree on."""
    return decimal_mark({cell for cell in cells if not isinstance(cell, NumberCell)})


def read_number(
    cell: str, *, mark: DecimalMark | None = None, places: int | None = None, unit: str = ""
) -> Decimal:
    """Read the number in a cell. `mark` is the decimal mark of its column."""
    if SCIENTIFIC.fullmatch(cell):
        cell = NumberCell(format_number(Decimal(cell.replace(",", ".")), grouped=False))
    mark = "," if isinstance(cell, NumberCell) else mark
    return parse_number(cell, mark=mark, places=places, unit=unit)


_ENGLISH_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_MONTHS = {"mrz": 3, "maer": 3, "marz": 3, "jaen": 1, "jaenner": 1} | {
    plain(name)[:length]: month
    for names in (MONTH_NAMES, _ENGLISH_MONTHS)
    for month, name in enumerate(names, start=1)
    for length in (3, 4, None)
}
_TIME = re.compile(r"(?:T|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M|Z|Uhr|[+-]\d\d:?\d\d)?$")
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SLASHED = re.compile(rf"(?P<day>\d\d?)[/-](?P<month>\d\d?)[/-]{_YEAR}")
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<day>\d\d?)[. -]*(?P<month>[^\W\d]+)[., -]*{_YEAR}",
        rf"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?),? {_YEAR}",
    )
]


def month_named(text: str) -> int | None:
    return _MONTHS.get(plain(text))


def full_year(digits: str) -> int:
    """Two digits mean 1950 to 2049."""
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 50 else 1900)


def is_empty_day(cell: str) -> bool:
    """Tell whether a cell holds what a program writes for a date that was never filled in."""
    text = _TIME.sub("", cell)
    if re.fullmatch(r"0[0./-]*|00\.01\.1900|[_. ]+", text):
        return True
    try:
        return read_day(text, order="day first") in _EMPTY_DAYS
    except Refusal:
        return False


def is_open_end(cell: str) -> bool:
    """Tell whether a cell says "no end": in words, as zeros, or with a year far off."""
    text = _TIME.sub("", cell)
    is_all_nines = re.fullmatch(r"99\.?99\.?99(?:99)?|9999(?:-99-99)?", text)
    if plain(text) in _OPEN_ENDS or text == "∞" or is_all_nines or is_empty_day(text):
        return True
    if text.isdecimal() and len(text) in (5, 6, 7):  # Excel's count of days
        return (
            int(text) >= (date(FAR_OFF_YEAR, 1, 1) - EXCEL_EPOCH).days
            and int(text) not in _MONTH_KEYS
        )
    if re.fullmatch(r"[2-9]\d{3}1231", text):
        return int(text[:4]) >= FAR_OFF_YEAR
    try:
        day = read_day(text, order="day first")
    except Refusal:
        return False
    return day.year >= FAR_OFF_YEAR


def column_order(cells: Iterable[str]) -> DateOrder | None:
    """Tell whether `01/02/2023` has its day first, where a day above 12 in its column shows it."""
    orders: set[DateOrder] = {
        "day first" if int(found["day"]) > 12 else "month first"
        for cell in cells
        if (found := _SLASHED.fullmatch(_TIME.sub("", cell)))
        and max(int(found["day"]), int(found["month"])) > 12
    }
    return orders.pop() if len(orders) == 1 else None


def read_day(cell: str, *, order: DateOrder | None = None, century: int | None = None) -> date:
    """Read a date in any usual spelling, or as Excel's count of days.

    `order` is its column's. `century` is that of a year with two digits, where that is known.
    """
    text = _TIME.sub("", cell)
    if re.fullmatch(r"[2-6]\d{4}", text):
        return EXCEL_EPOCH + timedelta(days=int(text))
    found = next(filter(None, (form.fullmatch(text) for form in (*_DATES, _SLASHED))), None)
    if found:
        day = int(found["day"])
        month = int(found["month"]) if found["month"].isdecimal() else month_named(found["month"])
        if found.re is _SLASHED and month and day != month:
            if order is None and max(day, month) <= 12:
                raise Refusal(
                    f"Bei {quoted(cell)} ist unklar, was Tag und was Monat ist. "
                    "Bitte das Datum wie 31.12.2024 schreiben."
                )
            if month > 12 or (order == "month first" and day <= 12):
                day, month = month, day
        is_short = century and len(found["year"]) == 2
        year = (century or 0) + int(found["year"]) if is_short else full_year(found["year"])
        try:
            return date(year, month or 0, day)
        except ValueError:
            pass
    raise Refusal(f"{quoted(cell)} ist kein Datum. Beispiel: 31.12.2024")
