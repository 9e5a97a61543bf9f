"""Tables with periods down, across or both: classic GENESIS downloads and staff's own.

Each value takes its period and its series from the texts to its left and above it.
"""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from pricing.common.imports.mapping import SKIP, Mapping
from pricing.common.imports.outline import TableOutline, outline_table
from pricing.common.progress import tracked
from pricing.common.spreadsheets.columns import column_mark
from pricing.common.spreadsheets.sheets import NumberCell, Row, Sheet, TooLarge, too_many
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark
from pricing.indices.files import cells
from pricing.indices.files.bases import BaseChanges
from pricing.indices.files.cells import Figure, IndexReading
from pricing.indices.files.found import MAX_VALUES, SEARCHING, Findings, FoundValue
from pricing.indices.files.layout import Layout, layouts_in
from pricing.indices.files.legend import Legend, legend_of
from pricing.indices.files.naming import Heading, has_code, heading_from, unit_in
from pricing.indices.files.roles import is_remark
from pricing.indices.files.sides import ALL_COLUMNS, ColumnSide, RowSide, column_sides, row_sides
from pricing.indices.files.tidying import tidied
from pricing.indices.files.times import When

MAX_ROWS = 100_000
TITLE_LENGTH = 200

_GENESIS_TABLE = re.compile(r"\b(\d{5})-\d{4}\b")
_YEAR = re.compile(r"(?<![\w./-])(?:19|20)\d\d(?![\w/-])")
_TICKED = {"ja", "x", "j", "1", "wahr", "true", "yes"}


class CrossTables:
    """This reads the tables of one sheet, and outlines each even if its values are refused."""

    def __init__(self, sheet: Sheet, mapping: Mapping, *, is_european: bool) -> None:
        self.sheet, self.mapping = sheet, mapping
        self.legend = legend_of(sheet, is_european=is_european)
        self.outlines: list[TableOutline] = []

    def read(self, findings: Findings) -> None:
        sheet = self.sheet
        if len(sheet.rows) > MAX_ROWS:
            raise too_many(MAX_ROWS, "Zeilen auf einem Blatt")
        if sum(len(row.cells) - row.cells.count("") for row in sheet.rows) > 3 * MAX_VALUES:
            raise too_many(MAX_VALUES, "Werte")
        rows = tidied(sheet.rows, is_european=self.legend.is_european)
        found = _GENESIS_TABLE.search(f"{sheet.name} {sheet.rows[0].text}")
        heading = Heading(label=sheet.name, statistic=found[1] if found else "")
        for layout in layouts_in(sheet, rows, self.mapping):
            heading = _described_by_title(layout, heading)
            table = _Table(sheet, layout, heading, self.legend)
            try:
                table.read(findings)
            finally:
                self.outlines.append(table.outline(self.mapping))


def _described_by_title(layout: Layout, previous: Heading) -> Heading:
    """What holds for all series of a table. Whatever its title omits, the one before has said."""
    lines = [row.text for row in layout.title]
    heading = previous
    if base_years := cells.base_years_in(" ".join(lines)):
        heading = heading._replace(
            base_year=base_years.pop() if len(base_years) == 1 else None, unit=""
        )
    elif unit := next(filter(None, map(unit_in, reversed(lines))), ""):
        heading = heading._replace(base_year=None, unit=unit)
    if heading.statistic and len(lines) > 1:
        # A GENESIS table of one measure names it in the last line of its title.
        heading = heading._replace(label=cells.without_base_year(lines[-1]))
    names = (cells.without_base_year(row.text) for row in layout.title if not is_remark(row))
    if title := ", ".join(filter(None, names)):
        heading = heading._replace(title=title[:TITLE_LENGTH])
    return heading


class _Table:
    def __init__(self, sheet: Sheet, layout: Layout, heading: Heading, legend: Legend) -> None:
        self.sheet, self.layout, self.heading, self.legend = sheet, layout, heading, legend
        self.columns: dict[int, ColumnSide] | None = None
        self.rows: list[RowSide] = []
        self.marks: dict[int, DecimalMark | None] = {}
        self.heading_of = lru_cache(50_000)(heading_from)

    def read(self, findings: Findings) -> None:
        self.columns = column_sides(self.sheet, self.layout)
        self.rows = row_sides(self.sheet, self.layout)
        figures = {
            column: {cells.split_figure(side.row.cell(column)).number for side in self.rows}
            for column in self.columns
        }
        table_mark = column_mark(text for texts in figures.values() for text in texts)
        self.marks = {column: column_mark(texts) or table_mark for column, texts in figures.items()}
        del figures
        changes, names_series = self._base_changes(), self._sections_name_series()
        block = self._block_title()
        for side in tracked(self.rows, SEARCHING):
            is_named = names_series or any(map(has_code, side.section))
            section = (*block, *(side.section if is_named else ()))
            for column, above in self.columns.items():
                if cells.is_missing(side.row.cell(column)):
                    continue
                try:
                    self._add(findings, side, column, above, section, changes)
                except TooLarge:
                    raise
                except Refusal as refusal:
                    place = self.sheet.place(side.row.number, column)
                    raise Refusal(f"{place}: {refusal}") from refusal

    def outline(self, mapping: Mapping) -> TableOutline:
        layout = self.layout
        roles = {at: role for at, role in layout.roles.items() if role in ("base", "unit", "end")}
        roles |= {at: layout.roles.get(at, "flag") for at in layout.flags.values()}
        roles |= {at: "code" if layout.roles.get(at) == "code" else "label" for at in layout.labels}
        roles |= dict.fromkeys(layout.values if self.columns is None else self.columns, "value")
        roles |= {at: role or "time" for at, role in layout.times.items()}
        roles |= {at: SKIP for value, at in layout.flags.items() if value not in roles}
        sides = {side.row.number: side for side in self.rows}

        def read(row: Row, column: int) -> str:
            if not (side := sides.get(row.number)):
                return ""
            if roles.get(column) == "value" and cells.is_missing(row.cell(column)):
                return "kein Wert"
            if roles.get(column) == "value":
                return str(self._reading(side, column, cells.split_figure(row.cell(column))))
            is_period = column == max(layout.times, default=None) and side.when.year
            return str(side.when.period) if is_period else ""

        width = max((len(row.cells) for row in layout.heading), default=0)
        titles = {
            column: ", ".join(dict.fromkeys(filter(None, (r.cell(column) for r in layout.heading))))
            for column in range(width)
        }
        naming_row = max(layout.heading, key=lambda row: len(set(row.cells)), default=Row(0, ()))
        rows = [side.row for side in self.rows] or layout.body
        return outline_table(naming_row, rows, roles, mapping=mapping, read=read, titles=titles)

    def _add(
        self,
        findings: Findings,
        side: RowSide,
        column: int,
        above: ColumnSide,
        section: tuple[str, ...],
        changes: BaseChanges,
    ) -> None:
        figure = cells.split_figure(side.row.cell(column))
        when, above_texts = side.when.completed_by(above.when), above.texts
        if when.is_within_year and not when.year:
            when, above_texts = self._with_year_from_texts(when, above_texts, findings)
        texts = (*section, *side.texts, *above_texts)
        unit = (figure.unit if unit_in(figure.unit) else "") or side.unit
        heading = self.heading_of(texts, side.code, side.unit, self.heading)
        if heading is None:
            return
        # A cell's bare „€“ says less than the „€/MWh“ of its heading.
        if unit and not heading.unit.replace("EUR", "€").startswith(unit.replace("EUR", "€")):
            heading = self.heading_of(texts, side.code, unit, self.heading) or heading
        start = when.period.start
        if not heading.unit:
            base_year = changes.base_on(start, self._stated_base(side, column, heading))
            heading = heading._replace(base_year=base_year)
        if (
            isinstance(figure.number, NumberCell)
            and heading.base_year
            and figure.number.isdecimal()
        ):
            figure = figure._replace(number=NumberCell(f"{figure.number},0"))  # GENESIS's 104,0
        for mark in figure.flags:
            if mark != "()" and not self.legend.explains(mark):
                findings.outline.note(
                    f"Die Datei erklärt das Zeichen {quoted(mark)} nicht. "
                    "Die Werte damit gelten als endgültig."
                )
        reading = self._reading(side, column, figure)
        findings.add(heading, FoundValue(when, reading, self.sheet, side.row.number, column))

    def _reading(self, side: RowSide, column: int, figure: Figure) -> IndexReading:
        flags = [*side.flags, side.flag_row.cell(column) if side.flag_row else ""]
        flags += self.columns[column].flags if self.columns else ()
        if (at := self.layout.flags.get(column)) is not None:
            is_tick = self.layout.roles.get(at) == "provisional"
            flags.append(
                "p" if is_tick and side.row.cell(at).lower() in _TICKED else side.row.cell(at)
            )
        return cells.read_value(figure, *flags, mark=self.marks.get(column), legend=self.legend)

    def _stated_base(self, side: RowSide, column: int, heading: Heading) -> int | None:
        """The row's own base counts first, then a change above it, then the headings."""
        changed = side.bases.get(column) or side.bases.get(ALL_COLUMNS)
        if not changed or any(map(cells.base_years_in, side.texts)):
            return heading.base_year
        assert self.columns is not None
        own = any(map(cells.base_years_in, self.columns[column].texts))
        return heading.base_year if own and side.bases is self.rows[0].bases else changed

    def _base_changes(self) -> BaseChanges:
        changes, layout = BaseChanges(), self.layout
        with_values = {side.row.number for side in self.rows}
        notes = [row for row in (*layout.title, *layout.body) if row.number not in with_values]
        changes.read(row.text for row in notes)
        changes.read(cell for row in layout.heading for cell in row.cells)
        used = {*layout.times, *layout.values, *layout.labels, layout.column_for("base")}
        used.add(layout.column_for("unit"))
        for side in self.rows:
            remarks = " ".join(c for at, c in enumerate(side.row.cells) if at not in used)
            if side.when.year and len(years := cells.base_years_in(remarks)) == 1:
                changes.starts[side.when.period.start] = years.pop()
        return changes

    def _sections_name_series(self) -> bool:
        """Lines between the rows name series where periods repeat. Otherwise they are comments."""
        places = {(side.when, side.texts, side.code, side.unit, side.section) for side in self.rows}
        is_one_block = self.layout.is_across and len({side.section for side in self.rows}) == 1
        return is_one_block or len({place[:-1] for place in places}) < len(places)

    def _block_title(self) -> tuple[str, ...]:
        """The lines of the title from a code on, which name a block of years by months."""
        lines = [row.text for row in self.layout.title[-3:] if not is_remark(row)]
        if self.layout.labels or any(has_code(t) for side in self.rows[:1] for t in side.section):
            return ()
        if coded := [at for at, line in enumerate(lines) if has_code(line)]:
            return tuple(lines[coded[-1] :])
        return tuple(line for line in lines[-1:] if self.layout.is_across and _is_of_rates(line))

    def _with_year_from_texts(
        self, when: When, above: tuple[str, ...], findings: Findings
    ) -> tuple[When, tuple[str, ...]]:
        """Months alone take their year from the heading, the title or the name of the sheet."""
        title = [row.text for row in self.layout.title if not is_remark(row)]
        for texts in (above, title, [self.sheet.name]):
            years = set(_years_in(texts))
            if len(years) == 1:
                year = years.pop()
                findings.outline.note(
                    f"Das Jahr {year} stammt aus Überschrift, Titel oder Blattname."
                )
                self.heading = self.heading._replace(label=_without(year, self.heading.label))
                return when._replace(year=year), tuple(_without(year, text) for text in above)
            if years:
                break
        return when, above


def _is_of_rates(line: str) -> bool:
    return cells.is_rate(line) and not re.search(r"index|indizes|=", line, re.IGNORECASE)


def _years_in(texts: Iterable[str]) -> Iterator[int]:
    for text in texts:
        named = re.sub(r"\b(?:Stand|vom|ab|seit)\b.*", "", cells.without_base_year(text))
        yield from map(int, _YEAR.findall(named))


def _without(year: int, text: str) -> str:
    return " ".join(re.sub(rf"(?<!Basis ){year}(?! ?=)", "", text).split())
