"""The SDMX-CSV of Eurostat, the ECB and the Bundesbank: one row per period and series."""

from functools import lru_cache

from pricing.common.imports.mapping import Mapping
from pricing.common.imports.outline import HEADING_SEARCH_ROWS, TableOutline, outline_table
from pricing.common.progress import tracked
from pricing.common.spreadsheets.columns import column_mark
from pricing.common.spreadsheets.sheets import Row, Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.indices.files import cells
from pricing.indices.files.found import SEARCHING, Findings, FoundValue
from pricing.indices.files.legend import Legend
from pricing.indices.files.naming import Heading, unit_in
from pricing.indices.files.times import time_in

_ROLES = {
    "TIME_PERIOD": "time",
    "OBS_VALUE": "value",
    **dict.fromkeys(["OBS_FLAG", "OBS_STATUS"], "flag"),
    **dict.fromkeys(["KEY", "SERIES_KEY", "BBK_ID"], "code"),
    **dict.fromkeys(["TITLE", "BBK_TITLE"], "label"),
    **dict.fromkeys(["UNIT", "UNIT_MEASURE", "UNIT_INDEX_BASE", "BBK_UNIT", "BASE_PER"], "unit"),
}
_NO_DIMENSIONS = {"LAST UPDATE", "STRUCTURE", "STRUCTURE_NAME", "ACTION"}
_PERCENTAGES = {"PC", "PCCH", "PCPA", "PROZENT"}


def is_sdmx(sheet: Sheet) -> bool:
    return _heading_row(sheet) is not None


def read_sdmx(sheet: Sheet, findings: Findings) -> TableOutline:
    """Add the sheet's values to `findings`, and return what its columns are."""
    top = _heading_row(sheet)
    assert top is not None
    names = _names(top)
    time, value = names.index("TIME_PERIOD"), names.index("OBS_VALUE")
    roles = {at: _ROLES[name] for at, name in enumerate(names) if name in _ROLES}
    units, flags, labels, codes = (
        [at for at in roles if roles[at] == role] for role in ("unit", "flag", "label", "code")
    )
    # Without a key, the series is known by its dimensions, which stand before the time.
    codes = codes[:1] or [at for at in range(time) if names[at] not in _NO_DIMENSIONS]
    rows = [row for row in sheet.rows if row.number > top.number and row.cells != top.cells]
    mark = column_mark(row.cell(value) for row in rows) or "."
    heading_of, legend = lru_cache(50_000)(_heading), Legend(is_european=True)
    for row in tracked(rows, SEARCHING):
        heading = heading_of(*(tuple(map(row.cell, part)) for part in (codes, labels, units)))
        if heading is None or cells.is_missing(row.cell(value)):
            continue
        if not (when := time_in(row.cell(time))) or not when.year:
            place = sheet.place(row.number, time)
            raise Refusal(f"{place}: {quoted(row.cell(time))} ist kein Zeitraum.")
        try:
            figure = cells.split_figure(row.cell(value))
            marks = (row.cell(at).partition(":")[0] for at in flags)
            reading = cells.read_value(figure, *marks, mark=mark, legend=legend)
        except Refusal as refusal:
            raise Refusal(f"{sheet.place(row.number, value)}: {refusal}") from refusal
        findings.add(heading, FoundValue(when, reading, sheet, row.number, value))
    roles = dict.fromkeys(codes, "code") | roles
    return outline_table(top, rows, roles, mapping=Mapping(), is_fixed=True)


def _names(row: Row) -> list[str]:
    return [cell.partition(":")[0].upper() for cell in row.cells]


def _heading_row(sheet: Sheet) -> Row | None:
    rows = sheet.rows[:HEADING_SEARCH_ROWS]
    return next((row for row in rows if {"TIME_PERIOD", "OBS_VALUE"} <= set(_names(row))), None)


def _heading(
    codes: tuple[str, ...], labels: tuple[str, ...], units: tuple[str, ...]
) -> Heading | None:
    """A row's series, or None for a rate of change."""
    if _PERCENTAGES.intersection(units) or any(map(cells.is_rate, (*labels, *units))):
        return None
    described = cells.with_eurostat_base(" ".join([*units, *labels]))
    base_year = max(cells.base_years_in(described), default=None)
    return Heading(
        code=".".join(filter(None, codes)),
        label=", ".join(filter(None, labels)),
        base_year=base_year,
        unit="" if base_year else next(filter(None, map(unit_in, units)), ""),
    )
