"""Small files of each format. A cell is a value, or a pair of value and number format."""

import io
import zipfile

import openpyxl
import xlwt


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def _cells(rows):
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            yield number, column, *(cell if isinstance(cell, tuple) else (cell, None))


def xlsx(*rows, merged=(), hidden=(), **sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, lines in (sheets or {"Tabelle1": rows}).items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for number, column, value, pattern in _cells(lines):
            cell = sheet.cell(number + 1, column + 1, value)
            cell.number_format = pattern or cell.number_format
        for area in merged:
            sheet.merge_cells(area)
    book.save(out)
    return out.getvalue()


def xls(*rows, merged=()):
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Tabelle1")
    for number, column, value, pattern in _cells(rows):
        if value is not None:
            sheet.write(number, column, value, xlwt.easyxf(num_format_str=pattern))
    sheet.merged_ranges.extend(merged)
    book.save(out)
    return out.getvalue()


def ods(body, styles=""):
    content = (
        '<?xml version="1.0"?><office:document-content xmlns:office="urn:opendocument">'
        f"{styles}<office:body>{body}</office:body></office:document-content>"
    )
    return zipped({"mimetype": "opendocument.spreadsheet", "content.xml": content})


def with_part(workbook, name, change):
    """The workbook with one of its parts changed."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        parts = {part: archive.read(part) for part in archive.namelist()}
    return zipped(parts | {name: change(parts[name])})
