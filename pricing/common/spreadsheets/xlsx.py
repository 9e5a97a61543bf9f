"""XLSX workbooks.

openpyxl holds a workbook's styles and texts in memory whatever their size, and drops merged
cells when it streams. So the parts are streamed here, and it only helps with the details.
"""

import posixpath
from collections.abc import Iterator
from string import digits
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH
from openpyxl.utils.escape import unescape

from pricing.common.spreadsheets.archives import Archive
from pricing.common.spreadsheets.cells import NumberFormat, WorkbookCells, number_format, raised
from pricing.common.spreadsheets.markup import elements
from pricing.common.spreadsheets.sheets import (
    BYTES_AN_ENTRY,
    MEGABYTE,
    Allowance,
    Merge,
    Sheet,
    put_cell,
    too_many,
    wide_ones,
)
from pricing.engine.errors import Refusal, quoted

WORKBOOK = "xl/workbook.xml"
MAX_LIST_SIZE = 5 * MEGABYTE
MAX_STYLES_SIZE = 20 * MEGABYTE
MAX_TEXTS_SIZE = 50 * MEGABYTE
MAX_TEXTS = 1_000_000
MAX_FILLED_CELLS = 3_000_000
MAX_TAGS = 12_000_000


def read_xlsx(archive: Archive, allowance: Allowance) -> list[Sheet]:
    """Return the sheets, with the results of formulas in place of the formulas."""
    return _Workbook(archive, allowance).sheets()


class _Workbook:
    def __init__(self, archive: Archive, allowance: Allowance) -> None:
        self.archive, self.allowance = archive, allowance
        self.cells = WorkbookCells(allowance)
        links = archive.open("xl/_rels/workbook.xml.rels", limit=MAX_LIST_SIZE)
        self.parts: dict[str, dict[str, str]] = {"worksheet": {}, "sharedStrings": {}, "styles": {}}
        for link in elements(links, {"Relationship"}):
            if (kind := link.attrib["Type"].rpartition("/")[2]) in self.parts:
                path = posixpath.normpath(posixpath.join("/xl", link.attrib["Target"]))
                self.parts[kind][link.attrib["Id"]] = path.lstrip("/")
        self._check_extent()
        self.formats = self._formats()
        self.texts = self._shared_texts()

    def sheets(self) -> list[Sheet]:
        sheets, unread = [], dict(self.parts["worksheet"])
        listing = self.archive.open(WORKBOOK, limit=MAX_LIST_SIZE)
        for entry in elements(listing, {"workbookPr", "sheet"}):
            if entry.get("date1904") in ("1", "true"):
                self.cells.epoch = MAC_EPOCH
            if path := unread.pop(entry.get("id", ""), None):
                name, is_hidden = entry.attrib["name"], entry.get("state", "visible") != "visible"
                merges: list[Merge] = []
                rows = self.allowance.collect(self._lines(path, name, merges, is_hidden))
                self.allowance.spread(rows, merges)
                sheets.append(Sheet(name, rows, is_hidden, wide_ones(merges)))
        return sheets

    def _check_extent(self) -> None:
        """Refuse at once what would pass a limit only after a minute of reading."""
        rows = cells = tags = 0
        for path in self.parts["worksheet"].values():
            counts = self.archive.count(path, b"</row>", b"</c>", b"<")
            rows, cells, tags = rows + min(counts[:2]), cells + counts[1], tags + counts[2]
            if rows > self.allowance.max_rows:
                raise too_many(self.allowance.max_rows, "Zeilen")
            if cells > MAX_FILLED_CELLS or tags > MAX_TAGS:
                raise too_many(MAX_FILLED_CELLS, "Zellen")

    def _part(self, kind: str) -> str | None:
        return next(
            (path for path in self.parts[kind].values() if path in self.archive.sizes), None
        )

    def _formats(self) -> dict[str, NumberFormat]:
        """The number format of each cell style, by the style's number."""
        if not (path := self._part("styles")):
            return {}
        patterns = {str(key): pattern for key, pattern in BUILTIN_FORMATS.items()}
        used: list[str] = []
        section = ""
        styles = self.archive.open(path, limit=MAX_STYLES_SIZE)
        sections = {"numFmts", "cellStyleXfs", "cellXfs", "dxfs"}
        for element in elements(styles, {"numFmt", "xf"}, opening=sections):
            if element.tag in sections:
                section = element.tag
            elif section == "numFmts":
                patterns[element.attrib["numFmtId"]] = self.allowance.keep(
                    element.attrib["formatCode"]
                )
            elif section == "cellXfs":
                self.allowance.occupy(BYTES_AN_ENTRY)
                used.append(element.get("numFmtId", "0"))
        return {str(at): number_format(patterns.get(key, "")) for at, key in enumerate(used)}

    def _shared_texts(self) -> list[str]:
        if not (path := self._part("sharedStrings")):
            return []
        part = self.archive.open(path, limit=MAX_TEXTS_SIZE)
        if sum(self.archive.count(path, b"<si>", b"<si/>", b"<si ")) > MAX_TEXTS:
            raise too_many(MAX_TEXTS, "Texte")
        return [self.cells.text(_rich_text(item)) for item in elements(part, {"si"})]

    def _lines(
        self, path: str, name: str, merges: list[Merge], is_hidden: bool
    ) -> Iterator[tuple[int, list[str]]]:
        number, size = 0, self.archive.sizes[path]
        for element in elements(self.archive.open(path), {"row", "mergeCell"}, size=size):
            if element.tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                if left and top and right and bottom:
                    self.allowance.occupy(BYTES_AN_ENTRY)
                    merges.append(Merge(top, bottom, left - 1, right - 1))
                continue
            number, column = int(element.get("r", number + 1)), 0
            texts: list[str] = []
            for cell in element.iterfind("c"):
                address = cell.get("r", "")
                column = column_index_from_string(address.rstrip(digits)) if address else column + 1
                text = self._text(cell) if len(cell) else ""
                if not text and _is_uncalculated(cell) and not is_hidden:
                    raise Refusal(
                        f"Blatt {quoted(name)}: Zelle {address} enthält eine Formel ohne Ergebnis. "
                        "Bitte die Datei in Excel öffnen und neu speichern."
                    )
                put_cell(texts, column - 1, text)
            yield number, texts

    def _text(self, cell: Element) -> str:
        if (inline := cell.find("is")) is not None:
            return self.cells.text(_rich_text(inline))
        if not (value := cell.findtext("v")):
            return ""
        match cell.get("t", "n"):
            case "s":
                return self.texts[int(value)]
            case "n":
                shown = self.formats.get(cell.get("s", "0")) or number_format("")
                return self.cells.number(float(value), shown)
            case "b":
                return self.cells.truth(value == "1")
            case "d":
                return self.cells.day(value)
        return self.cells.text(unescape(value))


def _is_uncalculated(cell: Element) -> bool:
    """A formula without a stored result would read as an empty cell."""
    return cell.find("f") is not None and cell.get("t", "n") == "n"


def _rich_text(item: Element) -> str:
    text = item.findtext("t", "")
    for run in item.iterfind("r"):
        is_raised = run.find("rPr/vertAlign[@val='superscript']") is not None
        text += raised(run.findtext("t", "")) if is_raised else run.findtext("t", "")
    return unescape(text)
