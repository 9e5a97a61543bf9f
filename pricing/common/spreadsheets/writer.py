"""The one way out for spreadsheets. Both kinds open rightly in German Excel and run no formula."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from pricing.common.spreadsheets.cells import EXCEL_DIGITS
from pricing.engine.numbers import format_date, format_number
from pricing.engine.rounding import places_of

Rows = Iterable[Sequence[object]]

WIDEST_COLUMN = 60
_FORMULA = re.compile(r"'*[=+\-@]")


def write_csv(rows: Rows) -> bytes:
    """Semicolons, decimal commas, and the byte-order mark by which Excel knows UTF-8."""
    out = io.StringIO()
    csv.writer(out, delimiter=";").writerows([_csv_cell(value) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def write_xlsx(rows: Rows, *, title: str = "Tabelle") -> bytes:
    """Numbers and dates become real ones. The first row is the heading."""
    lines = list(rows)
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", _text(title))[:31] or None)
    sheet.freeze_panes = "A2"
    for row in lines[:200]:
        for column, value in enumerate(row, start=1):
            size = sheet.column_dimensions[get_column_letter(column)]
            size.width = max(size.width, min(len(_text(value)) + 3, WIDEST_COLUMN))
    for number, row in enumerate(lines):
        cells = [_xlsx_cell(sheet, value) for value in row]
        if number == 0:
            for cell in cells:
                cell.font = Font(bold=True)
        sheet.append(cells)
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "ja" if value else "nein"
        case Decimal() | int():
            return format_number(value, grouped=False)
        case date():
            return format_date(value)
    return ILLEGAL_CHARACTERS_RE.sub("", str(value)).strip()


def _csv_cell(value: object) -> str:
    """An apostrophe keeps Excel from running a text. The reader takes it off again."""
    text = _text(value)
    return f"'{text}" if _FORMULA.match(text) and not isinstance(value, Decimal | int) else text


def _xlsx_cell(sheet: Any, value: object) -> Any:
    cell: Any = WriteOnlyCell(sheet)
    if isinstance(value, date):
        cell.value = date(value.year, value.month, value.day)
        cell.number_format = "DD.MM.YYYY"
    elif isinstance(value, Decimal) and len(value.as_tuple().digits) <= EXCEL_DIGITS:
        cell.value = value
        cell.number_format = f"#,##0.{'0' * places_of(value)}".rstrip(".")
    elif type(value) is int:
        cell.value = value
    else:
        cell.value = _text(value) or None
        cell.data_type = "s"
    return cell
