"""CSV, TSV and pasted text: finding the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import IO

from pricing.common.progress import ITEMS_A_REPORT, report_progress
from pricing.common.spreadsheets.cells import trimmed
from pricing.common.spreadsheets.sheets import (
    LAST_ROW,
    MAX_ROWS,
    READING,
    SAVE_AGAIN,
    Allowance,
    Row,
    too_many,
)
from pricing.engine.errors import Refusal

SAMPLE_LENGTH = 200_000
SAMPLE_ROWS = 200
MAX_ROW_LENGTH = 1_000_000
UNREADABLE = "Die Datei ist beschädigt: Ihre Zeichen lassen sich nicht lesen."

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What Excel writes as "CSV", "CSV (MS-DOS)" and "CSV (Macintosh)".
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_GERMAN_LETTER = re.compile(r"[äöü](?=[a-zß])|(?<=[a-zäöü])ß|(?<![a-z])[ÄÖÜ](?=[a-z])")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_AS_WINDOWS = "tarifwerk-as-windows"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w\r\n"])"?[;,\t]*(?=[\r\n])', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"[+-]?[\d.]+,\d+")
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def decode(content: bytes) -> str:
    """Return a small file's text, whatever its encoding."""
    try:
        return open_text(content, newline="").read()
    except UnicodeError:
        raise Refusal(UNREADABLE) from None


def open_text(content: bytes, *, newline: str | None = None) -> IO[str]:
    """Return a stream that decodes the content as it is read."""
    encoding, errors = _encoding(content)
    start = content[:SAMPLE_LENGTH].decode(encoding, "ignore")
    if _CONTROL.search(start.rstrip("\0")):
        raise Refusal(f"Die Datei ist keine Tabelle. {SAVE_AGAIN}")
    return io.TextIOWrapper(io.BytesIO(content), encoding, errors, newline)


def _encoding(content: bytes) -> tuple[str, str]:
    """The codec, and the name of what handles the bytes that it does not know."""
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name, "strict"
    if (start := content[:400]).count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be", "strict"
    first = _NOT_ASCII.search(content)
    at = max(first.start() - 1, 0) if first else 0
    sample = content[at : at + 10 * SAMPLE_LENGTH]
    with suppress(UnicodeDecodeError):
        codecs.getincrementaldecoder("utf-8")().decode(sample, len(sample) < 10 * SAMPLE_LENGTH)
        return "utf-8", _AS_WINDOWS
    if re.search(rb"\xc3[\x84-\xbc]", sample):
        return "utf-8", _AS_WINDOWS
    page = max(_CODE_PAGES, key=lambda p: len(_GERMAN_LETTER.findall(sample.decode(p, "replace"))))
    return page, "strict"


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """An older program may have added lines to a file in UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252"), error.end


codecs.register_error(_AS_WINDOWS, _as_windows)


class _Cells(dict[str, str]):
    """Each distinct text is cleaned and kept once: a flat file repeats few texts very often."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance

    def __missing__(self, raw: str) -> str:
        text = trimmed(raw)
        if _GUARDED_FORMULA.match(text):
            text = text[1:]
        elif formula := _TEXT_FORMULA.fullmatch(text):
            text = formula[1]
        if text is not raw:
            self.allowance.keep(raw)
        self[raw] = self.allowance.keep(text)
        return text


def split_rows(content: bytes, allowance: Allowance) -> list[Row]:
    """Return the rows of a text file, which is decoded and split line by line."""
    if max(content.count(b"\n"), content.count(b"\r")) > LAST_ROW + MAX_ROWS:
        raise too_many(allowance.max_rows, "Zeilen")
    try:
        text = open_text(content)
        sample = text.read(SAMPLE_LENGTH)
        start = len(sample) - len(sample.lstrip("\ufeff"))
        if declared := _DECLARED_SEPARATOR.match(sample, start):
            separator, start = declared[1], declared.end()
        else:
            separator = _separator(sample[start:])
        text.seek(0)
        text.read(start)
        clean = _Cells(allowance).__getitem__
        return allowance.collect(
            (number, list(map(clean, cells)))
            for number, cells in _records(text, separator, len(content))
            if any(cells)
        )
    except UnicodeError:
        raise Refusal(UNREADABLE) from None


def _records(text: IO[str], separator: str, size: int) -> Iterator[tuple[int, list[str]]]:
    """Split leniently, but let no stray quotation mark swallow the rows after it."""
    taken: list[str] = []
    position = record_start = 0

    def lines() -> Iterator[str]:
        nonlocal position
        while line := text.readline(MAX_ROW_LENGTH + 1):
            position += len(line)
            if position - record_start > MAX_ROW_LENGTH:
                raise too_many(MAX_ROW_LENGTH, "Zeichen in einer Zeile")
            taken.append(line)
            yield line

    number = 1
    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            taken.clear()
            record_start = position
            if number % ITEMS_A_REPORT == 0:
                report_progress(READING, position, size)
            yield number, cells
            number += 1
    except csv.Error:
        raise Refusal(
            f"Zeile {number}: Ein Anführungszeichen wird nicht geschlossen, "
            "oder eine Zelle ist zu lang."
        ) from None


def _separator(sample: str) -> str:
    """The one that gives most rows the same width. A comma must do clearly better than others."""
    if all(_LONE_NUMBER.fullmatch(word) or "," not in word for word in sample.split()) and (
        sample.count(",") > sample.count("\n") / 2 and not re.search(r"[;\t|]", sample)
    ):
        return ";"  # one column of numbers with decimal commas
    shapes = {separator: _shape(sample, separator) for separator in "\t;|"}
    best = max(shapes, key=lambda separator: shapes[separator])
    (rows, width), (comma_rows, comma_width) = shapes[best], _shape(sample, ",")
    if comma_rows > rows and (comma_width > width or comma_rows > 2 * rows):
        return ","
    return best


def _shape(sample: str, separator: str) -> tuple[int, int]:
    """How many rows have the commonest width above one, and that width."""
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        lines = io.StringIO(sample, newline=None)
        for cells in islice(
            csv.reader(lines, delimiter=separator, skipinitialspace=True), SAMPLE_ROWS
        ):
            widths[len(cells)] += 1
    return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 0))
