"""CSV, TSV and pasted text: finding the encoding and the separator."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from pricing.common.spreadsheets.sheets import MAX_CELLS, MAX_ROWS, Allowance, Row, too_many
from pricing.engine.errors import Refusal

SAMPLE_LENGTH = 200_000
SAMPLE_ROWS = 200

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
_UNDECODED = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u00ad\x00\x1a]")
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f]")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w\r\n"])"?[;,\t]*(?=[\r\n])', re.IGNORECASE)
_LONE_NUMBER = re.compile(r"[+-]?[\d.]+,\d+")
_GUARDED_FORMULA = re.compile(r"'+[=+\-@]")
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and (start := content[:400]).count(0) > len(start) // 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding) if encoding else _decode_unmarked(content)
    except UnicodeError:
        raise Refusal("Die Datei ist beschädigt: Ihre Zeichen lassen sich nicht lesen.") from None
    if _CONTROL.search(text[:SAMPLE_LENGTH].rstrip("\0")):
        raise Refusal("Die Datei ist keine Tabelle. Bitte als XLSX oder CSV speichern.")
    return text


def _decode_unmarked(content: bytes) -> str:
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8")
    sample = content[: 10 * SAMPLE_LENGTH]
    if not sample.decode("utf-8", "ignore").isascii() and re.search(rb"\xc3[\x84-\xbc]", sample):
        # UTF-8 to which an older program has added lines.
        return _UNDECODED.sub(
            lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"),
            content.decode("utf-8", "surrogateescape"),
        )
    page = max(_CODE_PAGES, key=lambda p: len(_GERMAN_LETTER.findall(sample.decode(p, "replace"))))
    return content.decode(page)


def trimmed(text: str) -> str:
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()


class _Cells(dict[str, str]):
    """Each distinct text is cleaned and kept once: a flat file repeats few texts very often."""

    def __missing__(self, raw: str) -> str:
        text = trimmed(raw)
        if _GUARDED_FORMULA.match(text):
            text = text[1:]
        elif formula := _TEXT_FORMULA.fullmatch(text):
            text = formula[1]
        self[raw] = text
        return text


def split_rows(text: str, allowance: Allowance) -> list[Row]:
    text = text.lstrip("\ufeff")
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:SAMPLE_LENGTH])
    if text.count("\n") > 2 * MAX_ROWS:
        raise too_many(MAX_ROWS, "Zeilen")
    if text.count(separator) > MAX_CELLS:
        raise too_many(MAX_CELLS, "Zellen")
    clean = _Cells().__getitem__
    return allowance.collect(list(map(clean, cells)) for cells in _records(text, separator))


def _records(text: str, separator: str) -> Iterator[list[str]]:
    """Split leniently, but let no stray quotation mark swallow the rows after it."""
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=None):
            taken.append(line)
            yield line

    number = 1
    try:
        for cells in csv.reader(lines(), delimiter=separator, skipinitialspace=True):
            if len(taken) > 1:
                next(csv.reader(taken, delimiter=separator, skipinitialspace=True, strict=True))
            taken.clear()
            yield cells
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
