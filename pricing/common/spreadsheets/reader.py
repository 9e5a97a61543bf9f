"""The one way in for spreadsheets. The content decides what a file is, never its name."""

import io
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from pricing.common.spreadsheets import archives, xls, xlsx
from pricing.common.spreadsheets.archives import Archive
from pricing.common.spreadsheets.delimited import open_text, split_rows
from pricing.common.spreadsheets.sheets import (
    MAX_FILE_SIZE,
    SAVE_AGAIN,
    Allowance,
    Row,
    Sheet,
    check_size,
)
from pricing.common.spreadsheets.web_pages import read_web_archive, read_web_page
from pricing.common.spreadsheets.xml_workbooks import Excel2003, OpenDocument
from pricing.engine.errors import Refusal, quoted

_ODS_CONTENT = "content.xml"
_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"}
_OTHER_FILES = {b"%PDF": "ein PDF", b"\x1f\x8b": "mit gzip gepackt"}
_TAG = re.compile(
    r"<(?:[?!]|(?:html|head|meta|body|table|style|div|p|h\d|\w*:?workbook)[\s>])", re.I
)


def read_spreadsheet(
    content: bytes | str, *, with_hidden: bool = False, max_rows: int | None = None
) -> list[Sheet]:
    """Return the sheets of a file, or of pasted text. None of them is empty."""
    check_size(len(content))
    if isinstance(content, str):
        content = content.encode("utf-8", "replace")
    allowance = Allowance(max_rows)
    try:
        sheets = _read(content, allowance, may_be_archive=True)
    except Refusal:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and xlrd share no base class
        raise Refusal(f"Die Datei ist beschädigt oder unvollständig. {SAVE_AGAIN}") from error
    filled = [
        replace(sheet, rows=_unpacked(sheet.rows, allowance))
        for sheet in sheets
        if sheet.rows and (with_hidden or not sheet.is_hidden)
    ]
    if all(sheet.is_hidden for sheet in filled):
        raise Refusal("Die Tabelle ist leer.")
    return _named_apart(filled) if len(filled) > 1 else [replace(filled[0], name="")]


def read_file(path: str | Path) -> bytes:
    """Return the content of a file that was named on the command line."""
    try:
        check_size(Path(path).stat().st_size)
        with Path(path).open("rb") as file:
            return file.read(MAX_FILE_SIZE + 1)
    except OSError:
        raise Refusal(f"Die Datei „{path}“ gibt es nicht, oder sie ist nicht lesbar.") from None


def unpacked_size(content: bytes) -> int:
    """Return how much there is to read in a file, as far as that shows from outside."""
    if content.startswith(archives.SIGNATURES):
        with suppress(Exception):  # reading will say what is wrong with it
            return sum(Archive(content, Allowance()).sizes.values())
    return len(content)


def _read(content: bytes, allowance: Allowance, *, may_be_archive: bool) -> list[Sheet]:
    for start, kind in _OTHER_FILES.items():
        if content.startswith(start):
            raise Refusal(f"Die Datei ist {kind}. {SAVE_AGAIN}")
    if content.startswith(xls.SIGNATURE):
        return xls.read_xls(content, allowance)
    if not content.startswith(archives.SIGNATURES):
        return _read_text(content, allowance)
    archive = Archive(content, allowance)
    if xlsx.WORKBOOK in archive.sizes:
        return xlsx.read_xlsx(archive, allowance)
    if _ODS_CONTENT in archive.sizes and "mimetype" in archive.sizes:
        return OpenDocument(allowance).read(archive.open(_ODS_CONTENT), archive.sizes[_ODS_CONTENT])
    tables = [name for name in archive.sizes if _is_table(PurePosixPath(name))]
    if not (tables and may_be_archive):
        raise Refusal(f"Die Datei enthält keine lesbare Tabelle. {SAVE_AGAIN}")
    return [sheet for name in tables for sheet in _read_member(archive, name, allowance)]


def _read_member(archive: Archive, name: str, allowance: Allowance) -> list[Sheet]:
    try:
        with archive.open(name) as member:
            # The archive itself stays in memory meanwhile.
            allowance.occupy(archive.packed_size)
            found = _read(member.read(), allowance, may_be_archive=False)
            allowance.occupy(-archive.packed_size)
    except Refusal as refusal:
        raise Refusal(f"{quoted(name)}: {refusal}") from refusal
    return [replace(sheet, name=sheet.name or name) for sheet in found]


def _read_text(content: bytes, allowance: Allowance) -> list[Sheet]:
    start = ""
    with suppress(UnicodeError):  # the reader of lines will say so
        start = open_text(content).read(4096).lstrip("\ufeff \t\n")
    if start.startswith("MIME-Version:"):
        return read_web_archive(content, allowance)
    if not _TAG.match(start):
        return [Sheet("", split_rows(content, allowance))]
    if re.search(r"<html[\s>]|<!doctype html", start, re.IGNORECASE):
        return read_web_page(content, allowance)
    stream = io.BytesIO(content)
    stream.seek(len(content[:4096]) - len(content[:4096].lstrip()))  # XML allows nothing before it
    if "office:spreadsheet" in start and "Workbook" in start:
        return Excel2003(allowance).read(stream, len(content))
    if "opendocument" in start:
        return OpenDocument(allowance).read(stream, len(content))
    if start.startswith("<?xml"):
        raise Refusal(f"Die Datei ist eine XML-Datei, aber keine Tabelle. {SAVE_AGAIN}")
    return read_web_page(content, allowance)


def _is_table(path: PurePosixPath) -> bool:
    return path.suffix.lower() in _TABLE_SUFFIXES and not path.name.startswith((".", "~$"))


def _named_apart(sheets: list[Sheet]) -> list[Sheet]:
    """Staff choose sheets by name, and two workbooks in an archive may use the same."""
    named: dict[str, Sheet] = {}
    for number, sheet in enumerate(sheets, start=1):
        name = sheet.name[:100] or f"Tabelle {number}"
        name = f"{name} ({number})" if name in named else name
        named[name] = replace(sheet, name=name)
    return list(named.values())


def _unpacked(rows: list[Row], allowance: Allowance) -> list[Row]:
    """A CSV that Excel opened with the wrong separator holds each whole line in column A."""
    if any(len(row.cells) > 1 for row in rows) or len(rows) < 2:
        return rows
    if sum(";" in row.cells[0] or row.cells[0].count(",") > 1 for row in rows) <= len(rows) / 2:
        return rows
    allowance.occupy(sum(2 * len(row.cells[0]) for row in rows))
    allowance.rows += len(rows)  # they are about to be counted again
    lines = b"\n".join(row.cells[0].replace("\n", " ").encode() for row in rows)
    split = split_rows(lines, allowance)
    return [Row(rows[min(row.number, len(rows)) - 1].number, row.cells) for row in split] or rows
