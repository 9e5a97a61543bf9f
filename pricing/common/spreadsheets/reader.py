"""The one way in for spreadsheets. The content decides what a file is, never its name."""

import io
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from pricing.common.spreadsheets.delimited import decode, split_rows
from pricing.common.spreadsheets.sheets import (
    MAX_FILE_SIZE,
    MAX_PARTS,
    Allowance,
    Row,
    Sheet,
    check_size,
)
from pricing.common.spreadsheets.workbooks import read_workbook
from pricing.engine.errors import Refusal, quoted

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx"}
_SAVE_AGAIN = "Bitte als XLSX oder CSV speichern."
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "eine alte (XLS) oder mit einem Kennwort geschützte Excel-Datei",
    b"%PDF": "ein PDF",
    b"<?xml": "eine XML-Datei",
    b"<!DOCTYPE": "eine Webseite",
    b"<html": "eine Webseite",
    b"\x1f\x8b": "mit gzip gepackt",
}


def read_spreadsheet(content: bytes | str) -> list[Sheet]:
    """The sheets of a CSV, TSV, XLSX or zip file, or of pasted text. None of them is empty."""
    check_size(len(content))
    allowance = Allowance()
    if isinstance(content, str):
        sheets = [Sheet("", split_rows(content, allowance))]
    else:
        sheets = _read(content, allowance, may_be_archive=True)
    filled = [Sheet(sheet.name, _unpacked(sheet.rows)) for sheet in sheets if sheet.rows]
    if not filled:
        raise Refusal("Die Tabelle ist leer.")
    return filled if len(filled) > 1 else [Sheet("", filled[0].rows)]


def read_file(path: str | Path) -> bytes:
    """The content of a file that was named on the command line."""
    try:
        check_size(Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_SIZE + 1)
    except OSError:
        raise Refusal(f"Die Datei „{path}“ gibt es nicht, oder sie ist nicht lesbar.") from None


def _read(content: bytes, allowance: Allowance, *, may_be_archive: bool) -> list[Sheet]:
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise Refusal(f"Die Datei ist {kind}. {_SAVE_AGAIN}")
    if not content.startswith(_ZIP):
        return [Sheet("", split_rows(decode(content), allowance))]
    try:
        return _read_zip(content, allowance, may_be_archive=may_be_archive)
    except Refusal:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl share no base class
        raise Refusal(f"Die Datei ist beschädigt oder unvollständig. {_SAVE_AGAIN}") from error


def _read_zip(content: bytes, allowance: Allowance, *, may_be_archive: bool) -> list[Sheet]:
    with ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if len(members) > MAX_PARTS:
            raise Refusal(f"Die Datei hat mehr als {MAX_PARTS} Teile.")
        # zipfile never unpacks more than the size that a member declares.
        allowance.unpack(sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise Refusal("Die Datei ist mit einem Kennwort geschützt. Bitte zuerst entpacken.")
        if "xl/workbook.xml" in archive.namelist():
            return read_workbook(content, allowance)
        tables = [member for member in members if _is_table(PurePosixPath(member.filename))]
        if not (tables and may_be_archive):
            raise Refusal(f"Die Datei enthält keine lesbare Tabelle. {_SAVE_AGAIN}")
        sheets = []
        for member in tables:
            try:
                found = _read(archive.read(member), allowance, may_be_archive=False)
            except Refusal as refusal:
                raise Refusal(f"{quoted(member.filename)}: {refusal}") from refusal
            sheets += [Sheet(sheet.name or member.filename, sheet.rows) for sheet in found]
        return sheets


def _is_table(path: PurePosixPath) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith((".", "~$"))


def _unpacked(rows: list[Row]) -> list[Row]:
    """A CSV that Excel opened with the wrong separator holds each whole line in column A."""
    if any(len(row.cells) > 1 for row in rows) or len(rows) < 2:
        return rows
    if sum(";" in row.cells[0] or row.cells[0].count(",") > 1 for row in rows) <= len(rows) / 2:
        return rows
    split = split_rows("\n".join(row.cells[0].replace("\n", " ") for row in rows), Allowance())
    return [Row(rows[min(row.number, len(rows)) - 1].number, row.cells) for row in split] or rows
