"""The workbooks of Excel 97 to 2003. xlrd keeps their number formats, which can hold the unit."""

import io
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from pricing.common.spreadsheets.cells import WorkbookCells, number_format, raised
from pricing.common.spreadsheets.sheets import MEGABYTE, Allowance, Merge, Sheet, wide_ones
from pricing.engine.errors import Refusal

SIGNATURE = b"\xd0\xcf\x11\xe0"
MAX_XLS_SIZE = 20 * MEGABYTE  # xlrd holds a whole sheet in memory
_SUPERSCRIPT = 1


def read_xls(content: bytes, allowance: Allowance) -> list[Sheet]:
    """Return the sheets, with the results of formulas in place of the formulas."""
    if len(content) > MAX_XLS_SIZE:
        raise Refusal(
            f"Die XLS-Datei ist größer als {MAX_XLS_SIZE // MEGABYTE} MB. Bitte als CSV speichern."
        )
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
    except xlrd.XLRDError as error:
        raise Refusal(
            "Die Datei ist mit einem Kennwort geschützt oder keine Excel-Tabelle. "
            "Bitte ohne Kennwort als XLSX oder CSV speichern."
        ) from error
    cells = WorkbookCells(allowance, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
    sheets = []
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        rows = allowance.collect(_lines(sheet, cells))
        merges = [
            Merge(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells
        ]
        allowance.spread(rows, merges)
        sheets.append(Sheet(sheet.name, rows, bool(sheet.visibility), wide_ones(merges)))
        book.unload_sheet(index)
        del sheet, merges
    return sheets


def _lines(sheet: Any, cells: WorkbookCells) -> Iterator[tuple[int, list[str]]]:
    for row in range(sheet.nrows):
        texts = [
            _text(sheet, row, column, cells) if value != "" else ""
            for column, value in enumerate(sheet.row_values(row))
        ]
        yield row + 1, texts


def _text(sheet: Any, row: int, column: int, cells: WorkbookCells) -> str:
    cell, book = sheet.cell(row, column), sheet.book
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER | xlrd.XL_CELL_DATE:
            known = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return cells.number(cell.value, number_format((known and known.format_str) or ""))
        case xlrd.XL_CELL_BOOLEAN:
            return cells.truth(cell.value)
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
    text = cell.value
    runs = sheet.rich_text_runlist_map.get((row, column), [])
    for (start, font), (end, _) in pairwise([*runs, (len(text), None)]):
        if book.font_list[font].escapement == _SUPERSCRIPT:
            text = text[:start] + raised(text[start:end]) + text[end:]
    return cells.text(text)
