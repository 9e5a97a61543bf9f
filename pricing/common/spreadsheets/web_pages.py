"""Web pages, which many programs save under the name `.xls`."""

import email
import re
from collections.abc import Iterator
from html.parser import HTMLParser

from pricing.common.progress import report_progress
from pricing.common.spreadsheets.cells import WorkbookCells, raised
from pricing.common.spreadsheets.delimited import open_text
from pricing.common.spreadsheets.markup import CHUNK_SIZE, refuse_structure
from pricing.common.spreadsheets.sheets import (
    BYTES_AN_ENTRY,
    MAX_COLUMNS,
    MAX_ROWS,
    MEGABYTE,
    READING,
    SAVE_AGAIN,
    Allowance,
    Merge,
    Sheet,
    put_cell,
    too_many,
    wide_ones,
)
from pricing.engine.errors import Refusal

MAX_PAGE_SIZE = 20 * MEGABYTE
MAX_PIECE_SIZE = MEGABYTE // 2  # of one tag, comment or script
_UNSEEN = {"script", "style", "title", "xml"}
_BLOCKS = {"p", "div", "br", "caption", "table", "li", "h1", "h2", "h3", "h4", "h5", "h6"}


def read_web_page(content: bytes, allowance: Allowance) -> list[Sheet]:
    """Return one sheet with all tables. The texts between them become rows, as titles are."""
    _check_size(content, allowance)
    page = _Page(allowance)
    rows = allowance.collect(page.lines(content))
    if not page.has_table:
        raise Refusal(f"Die Datei ist eine Webseite ohne Tabelle. {SAVE_AGAIN}")
    allowance.spread(rows, page.merges)
    return [Sheet("", rows, wide_cells=wide_ones(page.merges))]


def read_web_archive(content: bytes, allowance: Allowance) -> list[Sheet]:
    """Return the tables of an MHTML file, as SAP exports it."""
    _check_size(content, allowance)
    if content.count(b"\n") > 2 * MAX_ROWS or content.count(b"\n--") > MAX_COLUMNS:
        raise too_many(MAX_ROWS, "Zeilen")
    sheets = []
    for part in email.message_from_bytes(content).walk():
        page = part.get_payload(decode=True)
        if isinstance(page, bytes) and re.search(rb"<td\b", page, re.IGNORECASE):
            sheets += read_web_page(page, allowance)
    return sheets


def _check_size(content: bytes, allowance: Allowance) -> None:
    if len(content) > MAX_PAGE_SIZE:
        limit = MAX_PAGE_SIZE // MEGABYTE
        raise Refusal(f"Die Datei ist eine Webseite von mehr als {limit} MB. {SAVE_AGAIN}")
    if content.count(b"<tr") + content.count(b"<TR") > allowance.max_rows:
        raise too_many(allowance.max_rows, "Zeilen")


class _Page(HTMLParser):
    """End tags are optional in HTML, so whatever begins ends what was open."""

    def __init__(self, allowance: Allowance) -> None:
        super().__init__()
        self.allowance, self.cells = allowance, WorkbookCells(allowance)
        self.merges: list[Merge] = []
        self.has_table = False
        self._finished: list[tuple[int, list[str]]] = []
        self._number, self._column, self._width = 1, 0, 0  # the width is 0 outside a cell
        self._row: list[str] = []
        self._words: list[str] = []
        self._covered_until: dict[int, int] = {}  # the last row of a cell from above, by column
        self._is_raised = self._is_unseen = False

    def lines(self, content: bytes) -> Iterator[tuple[int, list[str]]]:
        text, position = open_text(content), 0
        while chunk := text.read(CHUNK_SIZE):
            self.feed(chunk)
            if len(self.rawdata) > MAX_PIECE_SIZE or len(self._words) > MAX_PIECE_SIZE:
                refuse_structure()
            position += len(chunk)
            report_progress(READING, position, len(content))
            yield from self._finished
            self._finished.clear()
        self.close()
        self._end_row()
        yield from self._finished

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th"):
            self._begin_cell(dict(attrs))
        elif tag == "sup":
            self._is_raised = True
        elif tag in _UNSEEN:
            self._is_unseen = True
        else:
            self._break_at(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th"):
            self._end_cell()
        elif tag == "sup":
            self._is_raised = False
        elif tag in _UNSEEN:
            self._is_unseen = False
        else:
            self._break_at(tag)

    def handle_data(self, data: str) -> None:
        if not self._is_unseen:
            self._words.append(raised(data) if self._is_raised else data)

    def _break_at(self, tag: str) -> None:
        if tag in ("tr", "table") or (tag in _BLOCKS and not self._width):
            self._end_row()
        elif tag in _BLOCKS:
            self._words.append(" ")
        if tag == "table":
            self._covered_until.clear()

    def _begin_cell(self, attributes: dict[str, str | None]) -> None:
        self._end_cell()
        self.has_table = True
        while self._covered_until.get(self._column, 0) >= self._number:
            self._column += 1
        self._width = min(_span(attributes.get("colspan")), MAX_COLUMNS)
        last_row = self._number + _span(attributes.get("rowspan")) - 1
        if last_row > self._number and self._column < MAX_COLUMNS:
            self.allowance.occupy(BYTES_AN_ENTRY * self._width)
            self.merges.append(Merge(self._number, last_row, self._column, self._column))
            columns = range(self._column, self._column + self._width)
            self._covered_until |= dict.fromkeys(columns, last_row)

    def _end_cell(self) -> None:
        text = self.cells.text(" ".join("".join(self._words).split()))
        put_cell(self._row, self._column, text)
        self._column += self._width or bool(text)
        self._words, self._width, self._is_raised = [], 0, False

    def _end_row(self) -> None:
        self._end_cell()
        if self._column:
            self._finished.append((self._number, self._row))
            self._number += 1
        self._row, self._column = [], 0


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() else 1
