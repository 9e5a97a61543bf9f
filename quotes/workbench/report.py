"""The tables and charts of the workbench, as plain data."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from customers.contracts.revenue.tallies import Revenue
from pricing.common.charts import Chart
from pricing.common.filters import NOTHING
from pricing.engine.clauses import Clause
from pricing.engine.numbers import format_amount, format_date

ASSUMED = "angenommen"
BRIEF_ROWS = 5


@dataclass(frozen=True)
class Cell:
    """A cell is a figure, a day or a text. Its `note` stands below it."""

    value: Decimal | date | str | None
    unit: str = ""
    is_signed: bool = False
    note: str = ""
    url: str = ""

    def __str__(self) -> str:
        if isinstance(self.value, Decimal):
            return format_amount(self.value, self.unit, signed=self.is_signed)
        return format_date(self.value) if isinstance(self.value, date) else self.value or NOTHING


def change(value: Decimal | None, unit: str = "") -> Cell:
    """Return the cell for a difference, which shows its sign."""
    return Cell(value, unit, is_signed=True)


@dataclass(frozen=True)
class Row:
    """A row whose figures rest on an assumed value is marked wherever it is shown."""

    cells: Sequence[Cell]
    is_assumed: bool = False


@dataclass(frozen=True, kw_only=True)
class Section:
    """A section is one table, with what explains it. Its first column names the rows."""

    title: str
    note: str = ""
    heading: Sequence[str] = ()
    rows: Sequence[Row] = ()
    chart: Chart | None = None
    chart_note: str = ""
    formulas: Sequence[tuple[str, Clause]] = ()
    warning: str = ""
    waiting_for: Revenue | None = None
    is_detail: bool = False  # folded on the page, and left out of the PDF
    is_past: bool = False

    @property
    def in_brief(self) -> "Section":
        """The section with only the rows nearest to today. The forecast's chart shows the past."""
        rows = self.rows[-BRIEF_ROWS:] if self.is_past else self.rows[: 2 * BRIEF_ROWS + 1]
        more = " Die Excel-Datei hat weitere Zeilen." if len(rows) < len(self.rows) else ""
        chart = None if self.is_past else self.chart
        return replace(self, rows=rows, note=self.note + more, chart=chart)


def sheet_rows(sections: Iterable[Section]) -> Iterator[Sequence[object]]:
    """Yield the sections one below the other, with figures as numbers."""
    for section in sections:
        yield from ([], [section.title])
        yield from ([text] for text in (section.note, section.warning) if text)
        yield from ([label, clause.formula] for label, clause in section.formulas)
        if section.waiting_for:
            yield ["Die Verträge werden noch gerechnet."]
        if section.rows:
            yield [*section.heading, "Hinweis"]
        for row in section.rows:
            cells = zip(section.heading, row.cells, strict=True)
            notes = [f"{title}: {cell.note}" for title, cell in cells if cell.note]
            remark = "; ".join([ASSUMED, *notes] if row.is_assumed else notes)
            yield [*(cell.value for cell in row.cells), remark]
