"""Taking from a sheet what is no part of its tables, and spelling out what it abbreviates."""

import re
from itertools import takewhile

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Row
from pricing.engine.periods import MONTH_NAMES
from pricing.indices.files import cells
from pricing.indices.files.naming import SERIES_KEY, unit_in
from pricing.indices.files.roles import role_named
from pricing.indices.files.times import time_in

HEAD_ROWS = 40

_UNIT_ROW = re.compile(r"(?:bbk)?(?:einheit|unit|basis|base|periodunit|masseinheit)\w*")
_SCALE_ROW = {"dimension", "unitmultiplier", "bbkunitmult"}
_SCALES = {"tausend": "Tsd.", "thousands": "Tsd.", "millionen": "Mio.", "millions": "Mio."}
_METADATA = {
    *("standvom", "lastupdate", "kategorie", "category", "dezimalstellen", "decimals"),
    *("zeitformat", "timeformat", "timeformatcode", "collection", "methodik", "frequenz"),
}
_WEIGHT = re.compile(r"^Wägung|^Gewicht(?:ung|e)?\b|‰|Promille", re.IGNORECASE)
_SURELY_WEIGHT = re.compile(r"^Wägung auf Basis|^[\d.,]+ ?‰$")
_MADE_UP_HEADING = re.compile(r"(?:Column|Spalte|Unnamed: ) ?\d+")
_PARTS = {
    "month": {str(number): name for number, name in enumerate(MONTH_NAMES, start=1)},
    "quarter": {
        **{number: f"Q{number}" for number in "1234"},
        **{"I": "Q1", "II": "Q2", "III": "Q3", "IV": "Q4"},
    },
    "half": {"1": "H1", "2": "H2"},
}


def tidied(rows: list[Row], *, is_european: bool) -> list[Row]:
    """Return the rows from which a sheet's tables are read."""
    # GENESIS rules off its footnotes.
    above_rule = takewhile(lambda row: not row.cells[0].startswith("_____"), rows)
    rows = [_with_named_parts(row) for row in above_rule]
    if rows and _has_made_up_headings(rows):
        rows = rows[1:]
    if is_european:
        rows = [Row(n, (cells.with_eurostat_base(first), *rest)) for n, (first, *rest) in rows]
    head = list(takewhile(lambda row: not time_in(row.cells[0]), rows[:HEAD_ROWS]))
    return (
        _without_metadata(head, is_download=len(head) < len(rows[:HEAD_ROWS])) + rows[len(head) :]
    )


def _has_made_up_headings(rows: list[Row]) -> bool:
    """Power Query puts `Column1`, `Column2` above a table's own headings."""
    if not all(_MADE_UP_HEADING.fullmatch(cell) for cell in rows[0].cells if cell):
        return False
    return len(rows) > 2 and not any(map(cells.is_value, rows[1].cells))


def _with_named_parts(row: Row) -> Row:
    """Months, quarters or half-years that are only numbered from left to right."""
    first, *rest = row.cells
    numbers = [cell.lstrip("0").rstrip(".") for cell in rest]
    if numbers[:12] == list(_PARTS["month"]) and not cells.is_number(first):
        return Row(row.number, (first, *MONTH_NAMES, *rest[12:]))
    names = _PARTS.get(role_named(first), {}) if first[:1].isalpha() else {}
    if any(numbers) and all(number in names for number in numbers if number):
        return Row(row.number, (first, *(names.get(number, "") for number in numbers)))
    return row


def _without_metadata(head: list[Row], *, is_download: bool) -> list[Row]:
    """Central banks describe each series in labelled rows between its key and its values."""
    kept: list[Row] = []
    is_below_key = False
    for row in head:
        name, rest = plain(row.cells[0]), row.cells[1:]
        if rest and name in _SCALE_ROW:
            kept[-1:] = [_scaled(above, row) for above in kept[-1:]]
        elif rest and kept and _UNIT_ROW.fullmatch(name) and (units := _units(name, rest)):
            kept.append(Row(row.number, ("", *units)))
        elif _holds_weights(row):
            continue
        elif not (rest and name in _METADATA) and not (is_below_key and _describes(row)):
            kept.append(row)
        has_key = any(re.fullmatch(rf"(?:{SERIES_KEY})(?:_FLAGS)?", cell) for cell in rest)
        is_below_key |= has_key and is_download
    return kept


def _holds_weights(row: Row) -> bool:
    """A series' weight in its basket does not name it, and the basket's base is not its own."""
    first, *rest = row.cells
    texts = list(filter(None, rest))
    if any(map(time_in, row.cells)):
        return False
    if _WEIGHT.search(first):
        return bool(texts) and all(cells.is_value(text) or _WEIGHT.search(text) for text in texts)
    sure = sum(bool(_SURELY_WEIGHT.search(text)) for text in texts)
    has_value = any(map(cells.is_value, texts))
    return bool(texts) and (
        all(map(_WEIGHT.search, texts)) or (2 * sure >= len(texts) and not has_value)
    )


def _describes(row: Row) -> bool:
    """The title has no label. A mistyped period has digits, and must be reported."""
    return bool(row.cells[0]) and not any(map(str.isdecimal, row.cells[0]))


def _units(name: str, texts: tuple[str, ...]) -> list[str]:
    """The cells of a row of units or bases, or none if it is something else."""
    if name.startswith(("basis", "base")):
        texts = tuple(f"{text}=100" if re.fullmatch(r"\d{4}", text) else text for text in texts)
    are_units = any(cells.base_years_in(t) or unit_in(t) or cells.is_rate(t) for t in texts)
    return list(texts) if are_units and name != "unitofmeasure" else []


def _scaled(units: Row, scales: Row) -> Row:
    scaled = (
        f"{_SCALES.get(plain(scales.cell(at)), '')} {unit}".strip() if unit_in(unit) else unit
        for at, unit in enumerate(units.cells)
    )
    return Row(units.number, tuple(scaled))
