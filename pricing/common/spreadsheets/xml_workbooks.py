"""Workbooks that are one XML text: OpenDocument's, and the "XML spreadsheet" of Excel 2003."""

import re
from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element

from pricing.common.spreadsheets.cells import NumberFormat, WorkbookCells, number_format, raised
from pricing.common.spreadsheets.markup import elements
from pricing.common.spreadsheets.sheets import (
    BYTES_AN_ENTRY,
    MAX_COLUMNS,
    Allowance,
    Merge,
    Sheet,
    put_cell,
    wide_ones,
)

Line = tuple[int, list[str]]

_SHOWN_NUMBER = re.compile(r"(\D*)\d(?:[\d.,' \u00a0]*\d)?(.*)")
_NAMED_FORMATS = {"Percent": "0%", "Fixed": "0.00", "Standard": "0.00", "Euro Currency": "0.00€"}


class _XmlWorkbook:
    """Styles come first. Then each sheet opens, and its rows follow."""

    sheet_tag: str
    row_tag: str
    other_tags: tuple[str, ...]

    def __init__(self, allowance: Allowance) -> None:
        self.allowance, self.cells = allowance, WorkbookCells(allowance)
        self.merges: list[Merge] = []
        self.is_hidden, self.number = False, 0
        self._next_sheet: Element | None = None

    def read(self, stream: IO[bytes], size: int) -> list[Sheet]:
        tags = {self.row_tag, *self.other_tags}
        found = elements(stream, tags, opening={self.sheet_tag}, size=size)
        for _ in self._lines_up_to_next_sheet(found):
            pass
        sheets = []
        while (opening := self._next_sheet) is not None:
            self.merges, self.is_hidden, self.number = [], False, 0
            name = self.open_sheet(opening)
            rows = self.allowance.collect(self._lines_up_to_next_sheet(found))
            self.allowance.spread(rows, self.merges)
            sheets.append(Sheet(name, rows, self.is_hidden, wide_ones(self.merges)))
        return sheets

    def open_sheet(self, element: Element) -> str:
        """Return the name of the sheet that begins."""
        raise NotImplementedError

    def lines(self, row: Element) -> Iterator[Line]:
        raise NotImplementedError

    def note(self, element: Element) -> None:
        """Take note of a style or a setting."""
        raise NotImplementedError

    def merge(self, column: int, *, down: int, across: int) -> None:
        if down or across:
            self.allowance.occupy(BYTES_AN_ENTRY)
            self.merges.append(Merge(self.number, self.number + down, column, column + across))

    def _lines_up_to_next_sheet(self, found: Iterator[Element]) -> Iterator[Line]:
        self._next_sheet = None
        for element in found:
            if element.tag == self.sheet_tag:
                self._next_sheet = element
                return
            if element.tag == self.row_tag:
                yield from self.lines(element)
            else:
                self.allowance.occupy(BYTES_AN_ENTRY)
                self.note(element)


class OpenDocument(_XmlWorkbook):
    """This reads the `content.xml` of an ODS file, whose cells hold a value and its text."""

    sheet_tag, row_tag, other_tags = "table", "table-row", ("style",)

    def __init__(self, allowance: Allowance) -> None:
        super().__init__(allowance)
        self.hidden_styles: set[str] = set()
        self.raised_styles: set[str] = set()

    def note(self, element: Element) -> None:
        for properties in element:
            if properties.get("display") == "false":
                self.hidden_styles.add(element.get("name", ""))
            if re.match("super|[1-9]", properties.get("text-position", "")):
                self.raised_styles.add(element.get("name", ""))

    def open_sheet(self, element: Element) -> str:
        self.is_hidden = element.get("style-name") in self.hidden_styles
        return element.get("name", "")

    def lines(self, row: Element) -> Iterator[Line]:
        self.number += 1
        texts: list[str] = []
        column = 0
        for cell in row:
            repeats = int(cell.get("number-columns-repeated", 1))
            if cell.tag == "table-cell" and (text := self._text(cell)):
                for at in range(column, column + repeats):
                    put_cell(texts, at, text)
                down = int(cell.get("number-rows-spanned", 1)) - 1
                self.merge(column, down=down, across=int(cell.get("number-columns-spanned", 1)) - 1)
            column += repeats
        first = self.number
        self.number += int(row.get("number-rows-repeated", 1)) - 1
        if texts:
            yield from ((number, texts) for number in range(first, self.number + 1))

    def _text(self, cell: Element) -> str:
        shown = "\n".join(map(self._words, cell.iterfind("p")))
        match cell.get("value-type"):
            case "float" | "currency":
                value = float(cell.attrib["value"])
                return self.cells.number(value, _format_showing(shown, value))
            case "percentage":
                return self.cells.number(float(cell.attrib["value"]), number_format("0%"))
            case "date":
                return self.cells.day(cell.attrib["date-value"])
            case "boolean":
                return self.cells.truth(cell.get("boolean-value") == "true")
        return self.cells.text(shown)

    def _words(self, element: Element) -> str:
        text = {"s": " ", "tab": " ", "line-break": "\n"}.get(element.tag, element.text or "")
        text += "".join(self._words(child) + (child.tail or "") for child in element)
        return raised(text) if element.get("style-name") in self.raised_styles else text


class Excel2003(_XmlWorkbook):
    """This reads the XML that many programs save under the name `.xls`."""

    sheet_tag, row_tag, other_tags = "Worksheet", "Row", ("Style", "Column", "Visible")

    def __init__(self, allowance: Allowance) -> None:
        super().__init__(allowance)
        self.formats: dict[str, NumberFormat] = {}
        self.column_styles: dict[int, str] = {}
        self.last_column = 0

    def note(self, element: Element) -> None:
        if element.tag == "Visible":
            self.is_hidden = element.text != "SheetVisible"
        elif element.tag == "Column":
            first = int(element.get("Index", self.last_column + 1))
            self.last_column = first + int(element.get("Span", 0))
            for column in range(max(first, 1), min(self.last_column, MAX_COLUMNS) + 1):
                self.column_styles[column] = element.get("StyleID", "")
        elif (found := element.find("NumberFormat")) is not None:
            pattern = _NAMED_FORMATS.get(found.get("Format", ""), found.get("Format", ""))
            # Here a date is a type of its own, so a format never makes one.
            self.formats[element.attrib["ID"]] = number_format(pattern)._replace(is_date=False)

    def open_sheet(self, element: Element) -> str:
        self.column_styles, self.last_column = {}, 0
        return element.get("Name", "")

    def lines(self, row: Element) -> Iterator[Line]:
        self.number = int(row.get("Index", self.number + 1))
        texts: list[str] = []
        column = 0
        for cell in row.iterfind("Cell"):
            column = int(cell.get("Index", column + 1))
            style = cell.get("StyleID") or row.get("StyleID") or self.column_styles.get(column, "")
            if (data := cell.find("Data")) is not None:
                put_cell(texts, column - 1, self._text(data, style))
            across = int(cell.get("MergeAcross", 0))
            self.merge(column - 1, down=int(cell.get("MergeDown", 0)), across=across)
            column += across
        yield self.number, texts

    def _text(self, data: Element, style: str) -> str:
        for superscript in data.iter("Sup"):
            for part in superscript.iter():
                part.text = raised(part.text or "")
        text = "".join(data.itertext()).strip()
        match data.get("Type") if text else None:
            case "Number" if "," not in text:
                return self.cells.number(float(text), self.formats.get(style, NumberFormat()))
            case "DateTime":
                return self.cells.day(text)
            case "Boolean":
                return self.cells.truth(text == "1")
        return self.cells.text(text)


def _format_showing(shown: str, value: float) -> NumberFormat:
    """Work out a number's format from the text that it shows, such as `27,0 MWh`."""
    if not (found := _SHOWN_NUMBER.fullmatch(shown)) or "E+" in shown:
        return NumberFormat()
    figure = shown[found.end(1) : found.start(2)]
    unit = (found[1] + found[2]).strip(" \u00a0-−")
    if figure.isdecimal() and figure.startswith("0"):
        return NumberFormat(width=len(figure), unit=unit)
    digits = int(re.sub(r"\D", "", figure)[:30])
    last_group = len(re.split("[.,]", figure)[-1]) if re.search("[.,]", figure) else 0
    # `27.000` has three places if it shows 27, and none if it shows 27000.
    for thousands in (0, 1, 2):
        for places in (last_group, 0):
            if abs(abs(value) / 1000**thousands * 10**places - digits) <= 1:
                return NumberFormat(places=places, zeros=places, unit=unit, thousands=thousands)
    return NumberFormat(unit=unit)
