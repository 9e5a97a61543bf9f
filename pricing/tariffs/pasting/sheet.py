"""A whole price sheet, copied from a spreadsheet or a PDF, sorted into components."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from pricing.common.spreadsheets.sheets import Row
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark
from pricing.engine.vat import Basis
from pricing.tariffs.bands import Band, measure_in, read_band
from pricing.tariffs.cells import priced_per, side_in, unit_in, without_side
from pricing.tariffs.pasting.lines import Headings, Line, first_price_in, is_note, split_cells
from pricing.tariffs.pasting.prices import PastedRow, mark_of, read_prices
from pricing.tariffs.pasting.rows import read_table
from pricing.tariffs.suggestions import usual_unit

MAX_COMPONENTS = 60
LONGEST_LABEL = 160
_BAND = re.compile(
    r"(?:\b(?:bis|über|unter|ab|von|mehr als|(?:die )?ersten?)\b|[<>≤≥]=?)\D{0,16}\d"
    r"|\d[\d.,]*\s*[^\W\d]*\s*(?:[-–]|bis)\s*\d|\b(?:je|jede[srn]?) weitere|\bdarüber|^[\d.,]+$",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d\d?\.\d\d?\.\d{2,4}")
_NUMBERING = re.compile(r"\b(?:Zone|Stufe|Staffel)\s*\d+\s*[:.]?", re.IGNORECASE)
_AFTER_NAME = re.compile(r"(?:[\s,:(¹²³⁴*]|\b(?:für|bei|Qn|Qp|DN)\b|\([A-Z]{1,5}\))+$")
_UNIT_OF_TITLE = re.compile(r"\s+(?:in |\(|\[)?(?:€|EUR\b|ct\b).*")
_COLUMN_HEADING = re.compile(r"preis|kosten|betrag|einheit|netto|brutto|MwSt|USt|€", re.IGNORECASE)


@dataclass
class PastedComponent:
    """This is one price or one table of the sheet."""

    label: str
    is_bounded: bool
    lines: list[Line] = field(default_factory=list)
    counted_in: str = ""
    mark: DecimalMark | None = None

    @property
    def unit(self) -> str:
        """The fullest unit that its lines name, which is not that of a lump sum. It may be none."""
        units = [line.unit for line in self.lines]
        unit = max(units, key=lambda each: (bool(priced_per(each)), len(each)))
        if "/" not in unit and (per := re.search(r" (?:je|pro) (\S+)$", self.label)):
            return usual_unit(f"{unit or '€'}/{per[1]}")
        return unit

    def rows(self, *, unit: str, stated: Basis) -> list[PastedRow]:
        """Read the lines as prices in `unit`."""
        if not self.is_bounded:
            return read_prices(self.lines, stated=stated, unit=unit, mark=self.mark)
        return read_table(
            self.lines, stated=stated, unit=unit, counted_in=self.counted_in, mark=self.mark
        )


@dataclass
class PastedSheet:
    """These are the components of a sheet, and a remark on all in it that they do not hold."""

    components: list[PastedComponent]
    remarks: list[str]


def read_pasted_sheet(text: str) -> PastedSheet:
    """Read a sheet whose lines are a name or a band, one price or net and gross, and a unit."""
    rows = split_cells(text)
    reader = _SheetReader(rows)
    for row in rows:
        reader.read(row)
    sheet = reader.finish()
    if not sheet.components:
        raise Refusal("Bitte je Zeile eine Bezeichnung und daneben den Preis kopieren.")
    if len(sheet.components) > MAX_COMPONENTS:
        raise Refusal(f"Bitte höchstens {MAX_COMPONENTS} Preise auf einmal einfügen.")
    return sheet


class _SheetReader:
    def __init__(self, rows: list[Row]) -> None:
        # "Alle Preise inkl. MwSt." counts wherever it stands.
        titles = " ".join(row.text for row in rows if len(row.cells) == 1)
        self.headings = Headings(usual_side=side_in(titles))
        self.components: list[PastedComponent] = []
        self.remarks: list[tuple[int, str]] = []
        self.unused_titles: list[Row] = []
        self.title: Row | None = None  # names a table whose lines have no name in common
        self.follows_prices = True
        self.open_table: PastedComponent | None = None
        self.last_name = ""

    def read(self, row: Row) -> None:
        column = first_price_in(row)
        if column is None:
            self._read_heading(row)
            return
        line, self.follows_prices = self.headings.line(row, column), True
        for cell in line.unread:
            self._remark(line, f"{quoted(cell)} ist nicht übernommen.")
        if self.components and not line.words and line.prices[0].side:
            above = self.components[-1].lines  # "brutto" in a line below the net price
            above[-1] = replace(above[-1], prices=above[-1].prices + line.prices)
        elif band := _BAND.search(_DATE.sub(lambda day: "_" * len(day[0]), line.words)):
            self._read_band(line, name=_name(line.words[: band.start()]), at=band.start())
        else:
            self._start(_name(line.words), line, is_bounded=False)

    def finish(self) -> PastedSheet:
        lines = (line for component in self.components for line in component.lines)
        mark = mark_of(cell.text for line in lines for cell in line.prices)
        for component in self.components:
            component.mark = mark
            if component.is_bounded and len(component.lines) == 1:
                text = f"{quoted(component.label)} ist eine Tabelle mit nur dieser Zeile."
                self._remark(component.lines[0], text)
        for row in self.unused_titles:
            if re.search(r"\w", row.text) and not side_in(row.text):
                self._remark(row, f"{quoted(row.text)} ist nicht übernommen.")
        remarks = [f"Zeile {number}: {text}" for number, text in sorted(self.remarks)]
        return PastedSheet(self.components, remarks)

    def _read_heading(self, row: Row) -> None:
        self.open_table = None
        later = [cell for cell in row.cells[1:] if cell]
        is_short = all(len(cell) < 40 and not re.match(r"\d", cell) for cell in later)
        heads_prices = any(is_note(cell) or _COLUMN_HEADING.search(cell) for cell in later)
        if later and not (is_short and heads_prices):
            self._remark(row, f"Bei {quoted(row.cell(0))} ist kein Preis zu erkennen.")
            return
        self.headings.add(row)
        if not later:
            self.unused_titles.append(row)
        if row.cell(0) and (self.follows_prices or not later):
            self.title, self.follows_prices = row, False

    def _read_band(self, line: Line, *, name: str, at: int) -> None:
        table, part = self.open_table, replace(line, words=line.words[at:])
        band = _band(part.words)
        if table and name in ("", self.last_name):
            table.lines.append(part)
        elif table and _goes_on(table, band):
            table.lines.append(part)
            if self.title and table.label == self.last_name:
                table.label = self._use_title()
            self._remark(line, f"{quoted(name)} ist eine Zeile von {quoted(table.label)}.")
        elif band and band.upper is None:
            self._start(_name(line.words), line, is_bounded=False)
            self._remark(
                line,
                f"{quoted(part.words)} steht nur in der Bezeichnung. Tragen Sie unter „Weitere "
                "Angaben“ die Menge oder die Bedingung ein.",
            )
        else:
            self._start(name, part, is_bounded=True)

    def _start(self, name: str, line: Line, *, is_bounded: bool) -> None:
        label, counted_in = name or self._use_title(), measure_in(self.headings.above(0))
        component = PastedComponent(label, is_bounded, [line], counted_in)
        self.components.append(component)
        self.open_table, self.last_name = component if is_bounded else None, name

    def _use_title(self) -> str:
        self.unused_titles = [row for row in self.unused_titles if row != self.title]
        return _name(self.title.cell(0)) if self.title else ""

    def _remark(self, line: Line | Row, text: str) -> None:
        self.remarks.append((line.number, text))


def _name(words: str) -> str:
    bare = _NUMBERING.sub("", without_side(words))
    bare = _UNIT_OF_TITLE.sub("", bare) if unit_in(bare) else bare
    return _AFTER_NAME.sub("", bare[:LONGEST_LABEL]).strip()


def _band(words: str) -> Band | None:
    with suppress(Refusal):  # reading the table will say what is wrong
        return read_band(words)
    return None


def _goes_on(table: PastedComponent, band: Band | None) -> bool:
    """Whether a band under another name takes up where the table's last one ends, or begins."""
    last = _band(table.lines[-1].words)
    if band is None or last is None or band.unit != last.unit:
        return False
    if band.upper is not None and band.upper == last.lower:  # the table runs downwards
        return True
    if last.upper is None:
        return False
    return band.upper is None if band.lower is None else 0 <= band.lower - last.upper <= 1
