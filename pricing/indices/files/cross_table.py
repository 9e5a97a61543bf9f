"""Tables with periods down, across or both: classic GENESIS downloads and staff's own.

Each value takes its period and its series from the texts to its left and above it.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from pricing.common.spreadsheets.columns import (
    DateOrder,
    column_mark,
    column_order,
    plain,
    read_day,
)
from pricing.common.spreadsheets.sheets import NumberCell, Row, Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.indices.files import cells
from pricing.indices.files.cells import When
from pricing.indices.files.found import NAMELESS, Entry, Findings, Heading
from pricing.indices.files.layout import Layout, is_remark, is_summary, layouts_in

_TABLE = re.compile(r"\b(\d{5})-\d{4}\b")
_CODE = re.compile(r"([A-Z]{2,}\d*-[A-Z\d][A-Z\d.-]*)(?: (.+))?")
_UNIT = re.compile(r"(?:in )?\(?((?:€|EUR|Euro|ct|Cent)(?: ?(?:/|je|pro) ?[\w²³ ]+)?)\)?")
_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d{2,4}\b")
_FILLERS = NAMELESS | {"insgesamt", "total", "jahr", "monate", "quartale", "year", "months"}
_TICKED = {"ja", "x", "j", "1", "wahr", "true", "yes"}


class _Side(NamedTuple):
    """What the texts beside a row, or above a column, say about its values."""

    when: When
    texts: tuple[str, ...]
    code: str = ""
    unit: str = ""


def read_cross_tables(sheet: Sheet, findings: Findings) -> None:
    base_year = None
    table = _TABLE.search(" ".join([sheet.name, *sheet.rows[0].cells]))
    for layout in layouts_in(sheet):
        title = [" ".join(filter(None, row.cells)) for row in layout.title]
        if base_years := cells.base_years_in(" ".join(title)):
            base_year = base_years.pop() if len(base_years) == 1 else None
        fallback = Heading(
            label=sheet.name, base_year=base_year, statistic=table[1] if table else ""
        )
        if table and len(title) > 1:
            # A GENESIS table of one measure names it in the last line of its title.
            fallback = fallback._replace(label=cells.without_base_year(title[-1]))
        _read_table(sheet, layout, fallback, findings)


def _read_table(sheet: Sheet, layout: Layout, fallback: Heading, findings: Findings) -> None:
    columns = dict(_column_sides(sheet, layout))
    rows = list(_row_sides(sheet, layout))
    # Lines between the rows name series only where periods repeat. Otherwise they are comments.
    are_sections = len({side for _, side, _ in rows}) < len({row[1:] for row in rows})
    table_mark = column_mark(row.cell(column) for row, _, _ in rows for column in columns)
    heading_of = cache(_heading)
    for column, above in columns.items():
        if any(map(cells.is_rate, above.texts)):
            continue
        mark = column_mark(row.cell(column) for row, _, _ in rows) or table_mark
        for row, beside, section in rows:
            if (cell := row.cell(column)) in cells.NO_VALUE:
                continue
            texts = section if are_sections else tuple(_base_years(section))
            heading = heading_of(
                (*texts, *beside.texts, *above.texts), beside.code, beside.unit, fallback
            )
            if heading is None:
                continue
            try:
                when = beside.when.completed_by(above.when)
                when.period  # noqa: B018  (refuses an incomplete one while we know its place)
                if isinstance(cell, NumberCell) and heading.base_year and cell.isdecimal():
                    cell += ",0"  # GENESIS stores 104,0 as 104
                reading = cells.read_value(cell, _flag(layout, row, column), mark)
            except Refusal as refusal:
                raise Refusal(f"{sheet.place(row.number, column)}: {refusal}") from refusal
            findings.add(heading, Entry(when, reading, sheet, row.number, column))


def _base_years(texts: Iterable[str]) -> list[str]:
    return [f"{year}=100" for text in texts for year in cells.base_years_in(text)]


def _flag(layout: Layout, row: Row, column: int) -> str:
    if (at := layout.flags.get(column)) is None:
        return ""
    is_ticked = layout.roles.get(at) == "provisional" and row.cell(at).lower() in _TICKED
    return "p" if is_ticked else row.cell(at)


def _column_sides(sheet: Sheet, layout: Layout) -> Iterator[tuple[int, _Side]]:
    """An empty heading cell continues the one to its left, until a row above starts anew."""
    order = _date_order(sheet, ((row, at) for row in layout.heading for at in layout.values))
    is_across = any(cells.time_in(row.cell(at)) for row in layout.heading for at in layout.values)
    carried = [""] * len(layout.heading)
    for column in layout.values:
        own = [row.cell(column) for row in layout.heading]
        if layout.heading and not any(own) and not any(row.cell(column) for row in layout.body):
            continue
        first = next((at for at, text in enumerate(own) if text and text != carried[at]), None)
        carried = carried if first is None else carried[:first] + own[first:]
        when, texts = When(), []
        for text in filter(None, carried):
            if part := cells.time_in(text, order):
                when = part.completed_by(when._replace(year=0) if part.year else when)
            else:
                texts.append(text)
        if is_across and not any(when):
            if not any(char.isdigit() for text in texts for char in text):
                continue  # an average or a remark beside the periods
            place = sheet.place(layout.heading[-1].number, column)
            raise Refusal(f"{place}: {quoted(texts[-1])} ist kein Zeitraum.")
        yield column, _Side(when, tuple(texts))


def _row_sides(sheet: Sheet, layout: Layout) -> Iterator[tuple[Row, _Side, tuple[str, ...]]]:
    """Each row of values, with the subheadings that it stands under."""
    order = _date_order(sheet, ((row, at) for row in layout.body for at in layout.times))
    stub = sorted([*layout.times, *layout.labels])
    by_role = {role: column for column, role in layout.roles.items()}
    carried = dict.fromkeys(stub, "")
    year = 0
    section: tuple[str, ...] = ()
    fresh: tuple[str, ...] = ()
    for row in _without_flag_rows(layout):
        has_values = any(row.cell(column) for column in layout.values)
        if is_summary(row, layout) or is_remark(row):
            continue
        filled = [cell for cell in row.cells if cell]
        if not has_values and (len(filled) == 1 or not layout.times):
            if when := cells.time_in(filled[0], order):
                year = when.year or year
            else:
                fresh += (" ".join(filled),)
            continue
        if fresh:
            # Inner subheadings change more often than outer ones, which are then not repeated.
            section, fresh = section[: max(0, len(section) - len(fresh))] + fresh, ()
        carried = _carried_down(carried, row)
        when = When()
        for column, role in layout.times.items():
            if not (text := carried[column]):
                continue
            part = cells.time_under(role, text, order)
            if part is None and not has_values:
                continue
            try:
                if part is None:
                    raise Refusal(f"{quoted(text)} ist kein Zeitraum. Beispiel: 03/2023")
                when = when.completed_by(part)
            except Refusal as refusal:
                raise Refusal(f"{sheet.place(row.number, column)}: {refusal}") from refusal
        year = when.year or year
        if when.is_within_year:
            when = when._replace(year=year)
        texts = [carried[column] for column in layout.labels if column != by_role.get("code")]
        if "base" in by_role:
            texts += _base_years([f"Basis {row.cell(by_role['base'])}"])
        code = carried.get(by_role.get("code", -1), "")
        unit = row.cell(by_role["unit"]) if "unit" in by_role else ""
        yield row, _Side(when, tuple(filter(None, texts)), code, unit), section


def _without_flag_rows(layout: Layout) -> list[Row]:
    """A table that was turned on its side has its flags in the row below their values."""
    rows: list[Row] = []
    for row in layout.body:
        flags = {at: cell.lower() for at in layout.values if (cell := row.cell(at))}
        if not (rows and flags and cells.FLAGS.issuperset(flags.values())):
            rows.append(row)
            continue
        marked = (
            f"{cell} p" if flags.get(at) in cells.PROVISIONAL and cells.is_number(cell) else cell
            for at, cell in enumerate(rows[-1].cells)
        )
        rows[-1] = Row(rows[-1].number, tuple(marked))
    return rows


def _carried_down(carried: dict[int, str], row: Row) -> dict[int, str]:
    """A year or a name is often given only in the first of its rows."""
    changed = [at for at, text in carried.items() if row.cell(at) not in ("", text)]
    given = [at for at in carried if row.cell(at)]
    first = min(changed or given, default=0)
    return {at: text if at < first else row.cell(at) for at, text in carried.items()}


def _date_order(sheet: Sheet, places: Iterable[tuple[Row, int]]) -> DateOrder:
    """In `01/02/2023, 01/03/2023` the part that stays 1 is the day."""
    slashed = [(row, at, found) for row, at in places if (found := _SLASHED.match(row.cell(at)))]
    if order := column_order(row.cell(at) for row, at, _ in slashed):
        return order
    firsts, seconds = ({int(found[part]) for _, _, found in slashed} for part in (1, 2))
    if len(slashed) > 1 and {1} in (firsts, seconds):
        return "day first" if firsts == {1} else "month first"
    for row, at, _ in slashed:
        try:
            read_day(row.cell(at))
        except Refusal as refusal:
            raise Refusal(f"{sheet.place(row.number, at)}: {refusal}") from refusal
    return "day first"


def _heading(texts: tuple[str, ...], code: str, unit: str, fallback: Heading) -> Heading | None:
    """The series that these texts describe, or None for a rate of change."""
    if not code and any(map(cells.is_rate, texts)):
        return None
    base_years = [year for text in (*texts, unit) for year in cells.base_years_in(text)]
    codes: dict[str, tuple[str, str]] = {}
    names = []
    for text in filter(None, map(cells.without_base_year, texts)):
        if not code and (coded := _CODE.fullmatch(text)):
            # In a hierarchy such as CC13-01, CC13-011 the last one counts.
            codes[coded[1].partition("-")[0]] = (coded[1], coded[2] or "")
        elif found_unit := _UNIT.fullmatch(text):
            unit = found_unit[1]
        elif plain(text) not in _FILLERS:
            names.append(text)
    label = ", ".join(dict.fromkeys(filter(None, [*(name for _, name in codes.values()), *names])))
    return fallback._replace(
        code=code or " ".join(own for own, _ in codes.values()),
        label=label or fallback.label,
        base_year=base_years[-1] if base_years else None if unit else fallback.base_year,
        unit=cells.without_base_year(unit),
    )
