"""Index values in the downloads of statistical offices and in staff's own spreadsheets.

Start at `find_series`. `flat_file` and `sdmx` read formats with fixed columns. All else is a
`cross_table`, whose `layout` is found first and whose `sides` then date and name each value.
"""

from collections import Counter

from pricing.common.imports.mapping import Mapping
from pricing.common.imports.outline import Outline, SheetOutline, likely_heading, outline_table
from pricing.common.spreadsheets.sheets import Sheet, TooLarge
from pricing.engine.errors import Refusal
from pricing.indices.files.cells import IndexReading, is_number
from pricing.indices.files.cross_table import CrossTables
from pricing.indices.files.flat_file import is_flat_file, read_flat_file
from pricing.indices.files.found import Findings, FoundSeries
from pricing.indices.files.legend import is_european
from pricing.indices.files.roles import role_named
from pricing.indices.files.sdmx import is_sdmx, read_sdmx
from pricing.indices.files.times import time_in

__all__ = ["FoundSeries", "IndexReading", "find_series"]


def find_series(
    sheets: list[Sheet], mapping: Mapping | None = None, outline: Outline | None = None
) -> list[FoundSeries]:
    """Return every series that has a value, and describe the file in `outline`.

    Rates of change are left out, and so are sheets that hold no table. A sheet that cannot be
    read is left out whole and named with its fault, as long as another one gives values.
    """
    mapping, outline = mapping or Mapping(), outline or Outline()
    findings, from_europe = Findings(outline), is_european(sheets)
    refusals = []
    for sheet in sheets:
        entry = outline.open_sheet(sheet, mapping)
        if entry.omission:
            continue
        own = Findings(outline) if sheets[1:] else findings
        try:
            _read_sheet(sheet, entry, mapping, own, from_europe=from_europe)
            if own is not findings:
                own.check()
        except TooLarge:
            raise
        except Refusal as refusal:
            if own is findings:
                raise
            is_faulty = _holds_a_table(sheet)
            entry.omission = "nicht lesbar" if is_faulty else "keine Indexwerte"
            refusals += [refusal] if is_faulty else []
            continue
        entry.omission = "" if len(own) else "keine Indexwerte"
        if own is not findings:
            findings.join(own)
    if found := findings.series():
        for fault in refusals:
            outline.note(f"Ein Blatt ist ganz ausgelassen. {fault}")
        return found
    if refusals:
        raise refusals[0]
    raise Refusal(
        "Die Tabelle enthält keine Indexwerte. Erwartet werden Zeiträume (etwa 03/2023, "
        "Mrz 23, Q1/2023 oder 2023) und daneben oder darunter Zahlen. "
        "Veränderungsraten zählen nicht."
    )


def _read_sheet(
    sheet: Sheet, entry: SheetOutline, mapping: Mapping, findings: Findings, *, from_europe: bool
) -> None:
    outline = findings.outline
    if is_flat_file(sheet) or is_sdmx(sheet):
        read = read_flat_file if is_flat_file(sheet) else read_sdmx
        outline.add_table(entry, read(sheet, findings))
        return
    tables = CrossTables(sheet, mapping, is_european=from_europe)
    try:
        tables.read(findings)
    finally:
        for table in tables.outlines:
            outline.add_table(entry, table)
        if not tables.outlines:
            # Staff can still say what the columns are.
            heading = likely_heading(sheet.rows)
            rows = [row for row in sheet.rows[:200] if row.number > heading.number]
            roles = {
                at: role for at, cell in enumerate(heading.cells) if (role := role_named(cell))
            }
            roles |= mapping.targets(heading)
            outline.add_table(entry, outline_table(heading, rows, roles, mapping=mapping))


def _holds_a_table(sheet: Sheet) -> bool:
    """A cover or a list of contents may have dates and page numbers, but not in step."""
    rows = sheet.rows[:500]
    with_figures = [r for r in rows if any(is_number(c) and not time_in(c) for c in r.cells[1:])]
    times_down = Counter(at for r in with_figures for at, c in enumerate(r.cells) if time_in(c))
    if max(times_down.values(), default=0) > 1:
        return True
    has_decimals = any(is_number(c) and "," in c for row in with_figures for c in row.cells)
    times_across = max(sum(map(bool, map(time_in, row.cells))) for row in rows)
    return bool(with_figures) and (times_across > 2 or (has_decimals and times_across > 0))
