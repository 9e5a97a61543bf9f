"""GENESIS flat files, old and new, German and English: one row per period and series."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

from pricing.common.imports.mapping import Mapping
from pricing.common.imports.outline import HEADING_SEARCH_ROWS, TableOutline, outline_table
from pricing.common.progress import tracked
from pricing.common.spreadsheets.columns import column_mark
from pricing.common.spreadsheets.sheets import Row, Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.indices.files import cells
from pricing.indices.files.found import SEARCHING, Findings, FoundValue
from pricing.indices.files.naming import Heading
from pricing.indices.files.times import When, time_in

WHOLE_COUNTRY = "DG"
_VARIABLE = re.compile(r"(\d+)_(?:merkmal|auspraegung|variable)_", re.IGNORECASE)
_PART_OF_YEAR = re.compile(r"MONAT(0[1-9]|1[0-2])|QUART([1-4])")


@dataclass(frozen=True)
class _Measure:
    """A column of values. The old layout names it in its heading, the new one in every row."""

    column: int
    flag_column: int | None
    named: tuple[str, str, str] | None = None  # code, label, unit


def is_flat_file(sheet: Sheet) -> bool:
    return _heading_row(sheet) is not None


def read_flat_file(sheet: Sheet, findings: Findings) -> TableOutline:
    """Add the sheet's values to `findings`, and return what its columns are."""
    top = _heading_row(sheet)
    assert top is not None
    names = [_name(cell) for cell in top.cells]
    rows = [row for row in sheet.rows if row.number > top.number and row.cells != top.cells]

    def column(*spellings: str) -> int:
        # A column that was left out reads as empty.
        return next((names.index(name) for name in spellings if name in names), len(names) + 1)

    time, statistic = column("zeit", "time"), column("statistik_code", "statistics_code")
    own_measure = [column(f"value_{name}") for name in ("variable_code", "variable_label", "unit")]
    attributes = _attributes(sheet, top)
    heading_of = lru_cache(50_000)(_heading)
    completed = lru_cache(5_000)(When.completed_by)
    measures = _measures(sheet, top)
    for measure in measures:
        mark = column_mark(row.cell(measure.column) for row in rows)
        for row in tracked(rows, SEARCHING):
            if any(row.cells[len(names) :]):
                raise Refusal(f"{sheet.place(row.number)} hat mehr Spalten als die Überschrift.")
            _check_complete(sheet, row, time, measure)
            if (cell := row.cell(measure.column)) in cells.NO_VALUE:
                continue
            heading, part = heading_of(
                row.cell(statistic),
                tuple((row.cell(code), row.cell(label)) for code, label in attributes),
                measure.named or tuple(map(row.cell, own_measure)),
            )
            if heading is None:
                continue
            when = time_in(row.cell(time))
            if not (when and when.year):
                place = sheet.place(row.number, time)
                raise Refusal(f"{place}: {quoted(row.cell(time))} ist kein Zeitraum.")
            flag = "" if measure.flag_column is None else row.cell(measure.flag_column)
            try:
                reading = cells.read_value(cells.split_figure(cell), flag, mark=mark)
            except Refusal as refusal:
                raise Refusal(f"{sheet.place(row.number, measure.column)}: {refusal}") from refusal
            entry = FoundValue(completed(when, part), reading, sheet, row.number, measure.column)
            findings.add(heading, entry)
    roles = dict.fromkeys(range(len(names)), "label") | {time: "time", own_measure[2]: "unit"}
    roles |= {at: "code" for at, name in enumerate(names) if name.endswith("code")}
    roles |= {measure.column: "value" for measure in measures}
    roles |= {measure.flag_column: "flag" for measure in measures if measure.flag_column}
    return outline_table(top, rows, roles, mapping=Mapping(), is_fixed=True)


def _name(cell: str) -> str:
    return cell.lower().replace(" ", "_").replace("ä", "ae")


def _heading_row(sheet: Sheet) -> Row | None:
    for row in sheet.rows[:HEADING_SEARCH_ROWS]:
        names = set(map(_name, row.cells))
        if names & {"zeit", "time"} and any(map(_VARIABLE.match, names)):
            return row
    return None


def _check_complete(sheet: Sheet, row: Row, time: int, measure: _Measure) -> None:
    """A new flat file names the unit after the value, so a download that broke off shows."""
    if not measure.named and row.cell(time) and len(row.cells) == measure.column + 1:
        top = _heading_row(sheet)
        if top and "value_unit" in map(_name, top.cells[measure.column :]):
            raise Refusal(f"{sheet.place(row.number)} bricht ab. Bitte neu herunterladen.")


def _attributes(sheet: Sheet, top: Row) -> list[tuple[int, int]]:
    """The columns of code and label, for each variable."""
    variables: dict[int, list[int]] = defaultdict(list)
    for column, cell in enumerate(top.cells):
        if found := _VARIABLE.match(_name(cell)):
            variables[int(found[1])].append(column)
    attributes = []
    for number, columns in sorted(variables.items()):
        named = {
            name.rpartition("_")[2]: column
            for column in columns
            if re.search("attribute|auspraegung", name := _name(top.cells[column]))
        }
        if named.keys() == {"code", "label"}:
            attributes.append((named["code"], named["label"]))
        elif len(columns) == 4:  # the old English layout repeats its column names
            attributes.append((columns[2], columns[3]))
        else:
            raise Refusal(f"{sheet.place(top.number)}: Zum Merkmal {number} fehlen Spalten.")
    return attributes


def _measures(sheet: Sheet, top: Row) -> list[_Measure]:
    columns = {_name(cell): column for column, cell in enumerate(top.cells)}
    if "value" in columns:
        return [_Measure(columns["value"], columns.get("value_q"))]
    measures = []
    for column, cell in enumerate(top.cells):
        if "__" in cell and not _name(cell).endswith("__q"):
            code, label, *unit = (part.replace("_", " ") for part in cell.split("__"))
            flags = (_name(cell.rpartition("__")[0]) + "__q", _name(cell) + "__q")
            flag_column = next((columns[name] for name in flags if name in columns), None)
            measures.append(_Measure(column, flag_column, (code, label, " ".join(unit))))
    if not measures:
        raise Refusal(f"{sheet.place(top.number)}: Die Spalte mit den Werten fehlt.")
    return measures


def _heading(
    statistic: str, attributes: tuple[tuple[str, str], ...], measure: tuple[str, ...]
) -> tuple[Heading | None, When]:
    """A row's series, or None for a rate of change, and its month or quarter."""
    measure_code, measure_label, unit = measure
    part, codes, labels = When(), [], []
    for code, label in attributes:
        if found := _PART_OF_YEAR.fullmatch(code.upper()):
            part = When(month=int(found[1] or 0), quarter=int(found[2] or 0))
        elif (when := time_in(label)) and not when.year:
            part = when
        elif code != WHOLE_COUNTRY:
            codes.append(code)
            labels.append(label)
    if cells.is_rate(unit) or cells.is_rate(measure_label):
        return None, part
    heading = Heading(
        code=" ".join(filter(None, codes)) or measure_code,
        label=", ".join(filter(None, [*labels, measure_label])),
        base_year=max(cells.base_years_in(f"{measure_label} {unit}"), default=None),
        unit=cells.without_base_year(unit),
        statistic=statistic,
        measure=measure_code,
    )
    return heading, part
