"""XLSX cells as the texts that a German would type for them."""

import io
import re
import warnings
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

import openpyxl

from pricing.common.spreadsheets.delimited import trimmed
from pricing.common.spreadsheets.sheets import Allowance, NumberCell, Sheet
from pricing.engine.errors import Refusal
from pricing.engine.numbers import format_date, format_number
from pricing.engine.rounding import places_of

EXCEL_DIGITS = 15
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_LITERALS = re.compile(r'"[^"]*"|\[[^\]]*\]|\\.')


def read_workbook(content: bytes, allowance: Allowance) -> list[Sheet]:
    """The visible sheets, with the results of formulas in place of the formulas."""
    _refuse_uncalculated(content)
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not concern us
        workbook = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        sheets = []
        for worksheet in workbook.worksheets:
            if worksheet.sheet_state == "visible":
                # Some programs state a wrong extent, which would cut off rows.
                worksheet.reset_dimensions()
                lines = ([_text(cell) for cell in row] for row in worksheet.iter_rows())
                sheets.append(Sheet(worksheet.title, allowance.collect(lines)))
        return sheets


def _refuse_uncalculated(content: bytes) -> None:
    """A formula without a stored result would read as an empty cell."""
    with ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (
                found := _UNCALCULATED.search(archive.read(name))
            ):
                raise Refusal(
                    f"Zelle {found[1].decode()} enthält eine Formel ohne Ergebnis. "
                    "Bitte die Datei in Excel öffnen und neu speichern."
                )


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return "ja" if value else "nein"
        case int() | float():
            return _number(value, _LITERALS.sub("", cell.number_format or "").split(";")[0])
        case datetime() | date():
            return format_date(value)
    return trimmed(str(value))


def _number(value: float, pattern: str) -> str:
    """Every digit that Excel holds, and the zeros that the cell's format adds."""
    number = Decimal(f"{value:.{EXCEL_DIGITS}g}" if isinstance(value, float) else value)
    if "%" in pattern:
        return NumberCell(f"{format_number(number.scaleb(2), grouped=False)} %")
    if (shown := re.search(r"\.(0+)", pattern)) and places_of(number) < len(shown[1]):
        number = Decimal(f"{number:.{len(shown[1])}f}")
    text = format_number(number, grouped=False)
    return NumberCell(text.zfill(len(pattern)) if set(pattern) == {"0"} else text)
