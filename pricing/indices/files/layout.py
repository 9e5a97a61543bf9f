"""Finding the parts of a cross table: its title, its heading rows, and what each column is for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Row, Sheet
from pricing.engine.errors import Refusal
from pricing.engine.periods import MONTH_NAMES
from pricing.indices.files import cells
from pricing.indices.files.cells import is_number, is_value, time_in

MAX_HEADING_ROWS = 12
MAX_TITLE_ROWS = 200
MAX_TABLES = 500

TIME_ROLES = {"year", "quarter", "month", "time", "start"}
_ROLES = {
    spelling: role
    for role, spellings in {
        "year": "jahr jahre year kalenderjahr berichtsjahr",
        "quarter": "quartal quartale quarter",
        "month": "monat monate month berichtsmonat monatjahr jahrmonat",
        "time": "datum date zeit zeitraum periode period time stichtag timeperiod",
        "start": "ab gueltigab gueltigvon validfrom",
        "code": "code kuerzel indexcode schluessel",
        "label": "reihe indexreihe name bezeichnung series serie label",
        "base": "basis basisjahr base baseyear",
        "unit": "einheit unit",
        "flag": "status kennzeichen qualitaet flag",
        "provisional": "vorlaeufig",
        "value": "wert indexwert value",
        "note": "bemerkung bemerkungen hinweis kommentar notiz anmerkung quelle nr lfdnr id bis "
        "gueltigbis veroeffentlicht veroeffentlichtam abgerufenam note notes comment source",
    }.items()
    for spelling in spellings.split()
}
_REMARK = re.compile(
    r"[#©*]|.{1,30}:$|(?:Stand|Quelle|Hinweis|Erstellt|Exportiert|Source|Summe|Gesamtsumme|Total"
    r"|Mittelwert|Mittel|Durchschnitt|Jahresdurchschnitt|Jahresmittel|Ø|Seite)\b",
    re.IGNORECASE,
)
_MONTH_NUMBERS = [str(month) for month in range(1, 13)]


@dataclass
class Layout:
    title: list[Row]
    heading: list[Row]
    body: list[Row]
    times: dict[int, str]  # the role of each column
    values: list[int] = field(default_factory=list)
    flags: dict[int, int] = field(default_factory=dict)  # by column of values
    labels: list[int] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)


def layouts_in(sheet: Sheet) -> Iterator[Layout]:
    """The tables of a sheet, from top to bottom."""
    # GENESIS rules off its footnotes.
    above_rule = takewhile(lambda row: not row.cells[0].startswith("_____"), sheet.rows)
    rows = [_with_month_names(row) for row in above_rule]
    for count in range(MAX_TABLES):
        if (start := _first_data_row(rows)) is None:
            stray = (
                row for row in rows if not is_remark(row) and any(map(is_value, row.cells[1:]))
            )
            if count and (row := next(stray, None)):
                raise Refusal(f"{sheet.place(row.number)}: Der Zeitraum fehlt.")
            return
        layout, rows = _layout(sheet, rows, start)
        yield layout
    raise Refusal(f"Das Blatt hat mehr als {MAX_TABLES} Tabellen. Bitte aufteilen.")


def is_remark(row: Row) -> bool:
    """A source or a date of export. A row of data is none, however its series is named."""
    first = next(filter(None, row.cells))
    if not _REMARK.match(first) or time_in(first) or _ROLES.get(plain(first)):
        return False
    return sum(map(is_value, row.cells)) + any(map(time_in, row.cells)) < 2


def is_summary(row: Row, layout: Layout) -> bool:
    """An average or a sum where a period should stand."""
    texts = map(row.cell, layout.times)
    return any(_REMARK.match(text) and not time_in(text) for text in texts)


def _with_month_names(row: Row) -> Row:
    if [cell.lstrip("0") for cell in row.cells[1:13]] == _MONTH_NUMBERS and not is_number(
        row.cells[0]
    ):
        return Row(row.number, (row.cells[0], *MONTH_NAMES, *row.cells[13:]))
    return row


def _first_data_row(rows: list[Row]) -> int | None:
    for at, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if is_remark(row):
            continue
        above = [row for row in rows[max(0, at - MAX_HEADING_ROWS) : at] if not is_remark(row)]
        values = [column for column, cell in enumerate(row.cells) if is_value(cell)]
        if values and any(map(time_in, row.cells)):
            return at
        if any(time_in(earlier.cell(column)) for earlier in above for column in values):
            return at
        if above and any(map(is_number, row.cells[1:])) and not any(map(time_in, above[-1].cells)):
            headed = zip(map(_role, above[-1].cells), row.cells, strict=False)
            if any(
                role in TIME_ROLES and cells.time_under(role, cell, "day first")
                for role, cell in headed
            ):
                return at
    return None


def _role(cell: str) -> str:
    return _ROLES.get(plain(re.sub(r"\(.*\)", "", cell[:60])), "")


def _layout(sheet: Sheet, rows: list[Row], start: int) -> tuple[Layout, list[Row]]:
    """The table whose data begin near `start`, and the rows that are left after it."""
    across = _first_column_across(rows, start)
    roles = {
        column: role
        for row in rows[max(0, start - MAX_HEADING_ROWS) : start]
        if len(row.cells) > 1 and not is_remark(row)
        for column, cell in enumerate(row.cells[:across])
        if (role := _role(cell))
    }
    times = _time_columns(sheet, rows[start : start + 24], roles, across)

    def has_time(row: Row) -> bool:
        return any(cells.time_under(role, row.cell(at), "day first") for at, role in times.items())

    def starts_table(row: Row) -> bool:
        if is_remark(row) or has_time(row) or any(map(is_value, row.cells)):
            return False
        if across is None:
            return any(row.cells[max(times, default=0) + 1 :])
        return _is_time_heading(row.cells[across:])

    def is_flawed_data(row: Row) -> bool:
        """Its value is missing or mistyped, or its period is."""
        has_digits = any(char.isdigit() for at in times for char in row.cell(at))
        return not is_remark(row) and (
            has_time(row) or (has_digits and any(map(is_value, row.cells)))
        )

    while start and is_flawed_data(rows[start - 1]):
        start -= 1
    end = next((at for at in range(start + 1, len(rows)) if starts_table(rows[at])), len(rows))
    while end < len(rows) and end > start + 1 and len(rows[end - 1].cells) == 1:
        end -= 1  # the title of the next table
    layout = Layout([], [], rows[start:end], times, roles=roles)
    _sort_columns(layout, across)
    _split_top(layout, rows[:start], is_across=across is not None)
    return layout, rows[end:]


def _is_time_heading(texts: tuple[str, ...]) -> bool:
    """Years in a row of data would be amounts, and would not count up from left to right."""
    whens = [when for text in texts if (when := time_in(text))]
    if any(when.is_within_year for when in whens):
        return True
    years = list(dict.fromkeys(when.year for when in whens))
    return bool(years) and years == list(range(years[0], years[0] + len(years)))


def _first_column_across(rows: list[Row], start: int) -> int | None:
    """Where the values begin, if times stand above them."""
    first = rows[start]
    found = []
    for row in rows[max(0, start - MAX_HEADING_ROWS) : start]:
        columns = [column for column, cell in enumerate(row.cells) if time_in(cell)]
        if is_remark(row) or not columns:
            continue
        under = first.cell(columns[0])
        if not time_in(under) or (len(columns) > 2 and is_number(under) and columns[0]):
            is_title = len(columns) == 1 and any(
                (when := time_in(cell)) and when.year for cell in first.cells
            )
            if not is_title and (columns[0] or len(columns) > 1 or is_value(under)):
                found.append(columns[0])
    return min(found, default=None)


def _time_columns(
    sheet: Sheet, sample: list[Row], roles: dict[int, str], across: int | None
) -> dict[int, str]:
    """The columns that together give a row's period. Those headed as such come first."""
    sample = [row for row in sample if len(row.cells) > 1 and not is_remark(row)]
    width = max((len(row.cells) for row in sample), default=0) if across is None else across
    times: dict[int, str] = {}
    told: set[str] = set()
    for column in sorted(range(width), key=lambda column: roles.get(column) not in TIME_ROLES):
        role = roles.get(column, "")
        if role and role not in TIME_ROLES:
            continue
        texts = [text for row in sample if (text := row.cell(column))]
        read = (
            cells.time_under(role, text, "day first") if role else time_in(text) for text in texts
        )
        whens = [when for when in read if when]
        if not whens or (not role and len(whens) * 2 < len(texts)):
            continue
        tells = {
            part for when in whens for part in ("year", "quarter", "month") if getattr(when, part)
        }
        if not tells <= told and not ("month" in told and tells == {"quarter"}):
            if told and not role and "year" in tells & told:
                continue
            times[column] = role
            told |= tells
        elif twin := [
            at for at in times if times[at] == role and (role or not is_number(texts[0]))
        ]:
            if any(row.cell(column) not in ("", row.cell(twin[0])) for row in sample):
                raise Refusal(
                    f"{sheet.place(sample[0].number, column)}: Hier stehen noch einmal Zeiträume. "
                    "Bitte Tabellen untereinander oder auf eigene Blätter stellen."
                )
            roles[column] = "note"
    return times


def _sort_columns(layout: Layout, across: int | None) -> None:
    """Tell values from flags, labels and notes, by their heading or else by what they hold."""
    data = [row for row in layout.body if len(row.cells) > 1 and not is_remark(row)] or layout.body
    last_time = max(layout.times, default=-1)
    for column in range(max(len(row.cells) for row in data)):
        role = layout.roles.get(column, "")
        texts = [text for row in data if (text := row.cell(column))]
        if column in layout.times or role in {"note", "base", "unit"}:
            continue
        if role in TIME_ROLES and across is None:  # otherwise it may name the heading row
            continue
        numbers = sum(text in cells.NO_VALUE or is_number(text) for text in texts)
        are_flags = bool(texts) and all(text.lower() in cells.FLAGS for text in set(texts))
        if role in ("flag", "provisional") or (are_flags and layout.values):
            layout.flags |= dict.fromkeys(layout.values[-1:], column)
        elif across is not None:
            (layout.labels if column < across else layout.values).append(column)
        elif role in ("code", "label"):
            layout.labels.append(column)
        elif role == "value" or numbers * 2 >= len(texts):
            layout.values.append(column)
        elif all(text.endswith("%") or text in cells.NO_VALUE for text in texts):
            continue
        elif column > last_time and sum(text[0].isdigit() for text in texts) * 2 > len(texts):
            layout.values.append(column)  # mistyped, so reading them will name the cell
        elif not are_flags and (not layout.values or _tells_rows_apart(column, layout, data)):
            layout.labels.append(column)


def _tells_rows_apart(column: int, layout: Layout, data: list[Row]) -> bool:
    """Text to the right of the values is a note, unless periods repeat and it says for what."""
    keys = [
        (tuple(map(row.cell, [*layout.times, *layout.labels])), row.cell(column)) for row in data
    ]
    is_filled = all(all(key) and text for key, text in keys)
    return is_filled and len(set(keys)) > len({key for key, _ in keys})


def _split_top(layout: Layout, top: list[Row], *, is_across: bool) -> None:
    """The heading rows stand over the values. Above them is the title, below them a subheading."""

    def over_values(row: Row) -> list[str]:
        return [cell for column in layout.values if (cell := row.cell(column))]

    at = len(top)
    while at and not over_values(top[at - 1]):
        at -= 1
    if not at:
        layout.title = top
        return
    layout.body = top[at:] + layout.body
    is_named = False
    while at and over_values(row := top[at - 1]) and len(layout.heading) < MAX_HEADING_ROWS:
        adds_time = is_across and any(map(time_in, over_values(row)))
        is_apart = bool(layout.heading) and layout.heading[0].number > row.number + 1
        if layout.heading and is_remark(row):
            break
        if is_named and not adds_time and (row.cells[0] or is_apart or len(over_values(row)) < 2):
            break
        layout.heading.insert(0, row)
        names = (cells.without_base_year(cell) for cell in over_values(row) if "%" not in cell)
        is_named |= bool(row.cells[0]) and any(names)
        at -= 1
    layout.title = top[:at]
    # GENESIS puts a numeric code before a label, under no heading of its own.
    for column in layout.values[:]:
        is_stub = column < max([*layout.times, *layout.labels], default=0)
        if is_stub and not any(row.cell(column) for row in layout.heading):
            layout.values.remove(column)
            is_code = column + 1 in layout.labels
            layout.labels = sorted([*layout.labels, column]) if is_code else layout.labels
