"""Finding the parts of a cross table: its title, its heading rows, and what each column is for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from pricing.common.imports.mapping import SKIP, Mapping
from pricing.common.spreadsheets.sheets import Row, Sheet
from pricing.engine.errors import Refusal
from pricing.engine.periods import Period
from pricing.indices.files import cells
from pricing.indices.files.cells import is_number, is_value
from pricing.indices.files.legend import is_flag
from pricing.indices.files.naming import has_code, is_general, unit_in
from pricing.indices.files.roles import TIME_ROLES, is_remark, role_named
from pricing.indices.files.times import When, time_in, time_under

MAX_HEADING_ROWS = 12
MAX_TITLE_ROWS = 200
MAX_TABLES = 2_000


@dataclass
class Layout:
    """A layout holds the rows of one table, and says what its columns are for."""

    title: list[Row]
    heading: list[Row]
    body: list[Row]
    times: dict[int, str]  # the role of each column
    values: list[int] = field(default_factory=list)
    flags: dict[int, int] = field(default_factory=dict)  # by column of values
    labels: list[int] = field(default_factory=list)
    roles: dict[int, str] = field(default_factory=dict)
    assigned: set[int] = field(default_factory=set)  # the columns whose role staff have chosen
    is_across: bool = False  # times stand above the values

    def column_for(self, role: str) -> int | None:
        return next((column for column in self.roles if self.roles[column] == role), None)


def layouts_in(sheet: Sheet, rows: list[Row], mapping: Mapping) -> Iterator[Layout]:
    """Yield the tables in these rows of a sheet, from top to bottom."""
    for count in range(MAX_TABLES):
        if (start := _first_data_row(rows, mapping)) is None:
            stray = (
                row for row in rows if not is_remark(row) and any(map(_is_figure, row.cells[1:]))
            )
            if count and (row := next(stray, None)):
                raise Refusal(f"{sheet.place(row.number)}: Der Zeitraum fehlt.")
            return
        layout, rows = _layout(sheet, rows, start, mapping)
        yield layout
    raise Refusal(f"Das Blatt hat mehr als {MAX_TABLES} Tabellen. Bitte aufteilen.")


def names_base_only(row: Row) -> bool:
    """Tell whether a row, such as `Basis 2021=100`, says nothing but the base of what follows."""
    rest = cells.without_base_year(row.text)
    return bool(cells.base_years_in(row.text)) and is_general(rest) and not rest[:1].isdecimal()


def _is_figure(cell: str) -> bool:
    return is_number(cell) and not time_in(cell)


def _first_data_row(rows: list[Row], mapping: Mapping) -> int | None:
    above: list[Row] = []
    for at, row in enumerate(rows[:MAX_TITLE_ROWS]):
        if is_remark(row):
            continue
        values = [column for column, cell in enumerate(row.cells) if is_value(cell)]
        if values and any(map(time_in, row.cells)):
            return at
        if any(time_in(earlier.cell(column)) for earlier in above for column in values):
            return at
        if any(map(is_number, row.cells[1:])):
            headings = [earlier for earlier in above[-3:] if not any(map(time_in, earlier.cells))]
            roles = _roles(headings, None) | _assigned(headings, mapping)
            if any(
                role in TIME_ROLES and time_under(role, row.cell(c)) for c, role in roles.items()
            ):
                return at
        above = [*above[1 - MAX_HEADING_ROWS :], row]
    return None


def _roles(headings: list[Row], across: int | None) -> dict[int, str]:
    return {
        column: role
        for row in headings
        if len(row.cells) > 1
        for column, cell in enumerate(row.cells[:across])
        if (role := role_named(cell))
    }


def _assigned(headings: list[Row], mapping: Mapping) -> dict[int, str]:
    rows = [Row(0, ()), *headings]
    return {column: role for row in rows for column, role in mapping.targets(row).items()}


def _layout(
    sheet: Sheet, rows: list[Row], start: int, mapping: Mapping
) -> tuple[Layout, list[Row]]:
    """The table whose data begin near `start`, and the rows that are left after it."""
    across = _first_column_across(rows, start)
    above = [row for row in rows[max(0, start - MAX_HEADING_ROWS) : start] if not is_remark(row)]
    assigned = _assigned(above, mapping)
    roles = _roles(above, across) | assigned
    times = _time_columns(sheet, rows[start : start + 24], roles, across)

    def has_time(row: Row) -> bool:
        return any(_any_time(role, row.cell(at)) for at, role in times.items())

    def starts_table(row: Row) -> bool:
        if is_remark(row) or has_time(row) or any(map(is_value, row.cells)):
            return False
        if across is None:
            return any(row.cells[max(times, default=0) + 1 :]) and not names_base_only(row)
        return _is_time_heading(row.cells[across:])

    def is_text(row: Row) -> bool:
        has_data = has_time(row) or any(map(is_value, row.cells))
        return len(row.cells) == 1 or not (has_data or all(map(is_flag, filter(None, row.cells))))

    def is_flawed_data(row: Row) -> bool:
        """Its value is missing or mistyped, or its period is."""
        has_digits = any(char.isdigit() for at in times for char in row.cell(at))
        return not is_remark(row) and (
            has_time(row) or (has_digits and any(map(is_value, row.cells)))
        )

    while start and is_flawed_data(rows[start - 1]):
        start -= 1
    end = next((at for at in range(start + 1, len(rows)) if starts_table(rows[at])), len(rows))
    while end < len(rows) and end > start + 1 and is_text(rows[end - 1]):
        end -= 1  # the title or the upper headings of the next table
    layout = Layout([], [], rows[start:end], times, roles=roles, assigned=set(assigned))
    layout.is_across = across is not None
    _sort_columns(layout, across)
    _split_top(sheet, layout, rows[:start])
    return layout, rows[end:]


def _any_time(role: str, cell: str) -> When | None:
    return (time_under(role, cell) if role else None) or time_in(cell)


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

    def rank(column: int) -> tuple[bool, bool]:
        """The ECB gives each month twice: as its last day, and by name."""
        first = time_in(sample[0].cell(column))
        return roles.get(column) not in TIME_ROLES, roles.get(column) == "time" and bool(
            first and first.day
        )

    for column in sorted(range(width), key=rank):
        role = roles.get(column, "")
        if role and role not in TIME_ROLES:
            continue
        texts = [text for row in sample if (text := row.cell(column))]
        read = (_any_time(role, text) for text in texts)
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
            if not all(_agree(row.cell(twin[0]), row.cell(column)) for row in sample):
                raise Refusal(
                    f"{sheet.place(sample[0].number, column)}: Hier stehen noch einmal Zeiträume. "
                    "Bitte Tabellen untereinander oder auf eigene Blätter stellen."
                )
            roles[column] = SKIP
    return times


def _agree(period: str, other: str) -> bool:
    """Whether a second column of times only repeats the first, or names a day within it."""
    first, second = time_in(period), time_in(other)
    if other in ("", period) or not (first and second and first.year and second.day):
        return other in ("", period)
    return Period.containing(second.period.start, first.period.frequency) == first.period


def _sort_columns(layout: Layout, across: int | None) -> None:
    """Tell values from flags, labels and notes, by their heading or else by what they hold."""
    data = [row for row in layout.body if _has_data(row)] or layout.body
    last_time = max(layout.times, default=-1)
    for column in range(max(len(row.cells) for row in data)):
        role = layout.roles.get(column, "")
        texts = [text for row in data if (text := row.cell(column))]
        if column in layout.times or role in {SKIP, "base", "unit", "end"}:
            continue
        if role in TIME_ROLES and across is None:  # otherwise it may name the heading row
            continue
        numbers = sum(cells.is_missing(text) or is_number(text) for text in texts)
        are_flags = bool(texts) and all(map(is_flag, set(texts)))
        if column in layout.assigned and role in ("value", "code", "label"):
            (layout.values if role == "value" else layout.labels).append(column)
        elif role in ("flag", "provisional") or (are_flags and layout.values):
            layout.flags |= dict.fromkeys(layout.values[-1:], column)
        elif not role and texts and all(names_base_only(Row(0, (text,))) for text in set(texts)):
            layout.roles[column] = "base"
        elif not role and texts and all(unit_in(text) == text for text in set(texts)):
            layout.roles[column] = "unit"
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


def _has_data(row: Row) -> bool:
    return len(row.cells) > 1 and not is_remark(row) and not names_base_only(row)


def _tells_rows_apart(column: int, layout: Layout, data: list[Row]) -> bool:
    """Text to the right of the values is a note, unless periods repeat and it says for what."""
    keys = [
        (tuple(map(row.cell, [*layout.times, *layout.labels])), row.cell(column)) for row in data
    ]
    is_filled = all(all(key) and text for key, text in keys)
    return is_filled and len(set(keys)) > len({key for key, _ in keys})


def _split_top(sheet: Sheet, layout: Layout, top: list[Row]) -> None:
    """The heading rows stand over the values. Above them is the title, below them a subheading."""

    def over_values(row: Row) -> list[str]:
        return [cell for column in layout.values if (cell := row.cell(column))]

    def is_subheading(at: int) -> bool:
        """Below a row of months, a lone text or a code names a block, wherever it stands."""
        row = top[at]
        if not layout.is_across or any(map(time_in, over_values(row))):
            return False
        has_times_above = any(time_in(cell) for above in top[:at] for cell in over_values(above))
        return has_times_above and (len(over_values(row)) == 1 or has_code(row.text))

    at = len(top)
    while at and (not over_values(top[at - 1]) or is_subheading(at - 1)):
        at -= 1
    if not at:
        layout.title = top
        return
    layout.body = top[at:] + layout.body
    is_named = False
    while at and over_values(row := top[at - 1]) and len(layout.heading) < MAX_HEADING_ROWS:
        adds_time = layout.is_across and any(map(time_in, over_values(row)))
        is_apart = bool(layout.heading) and layout.heading[0].number > row.number + 1
        if layout.heading and is_remark(row):
            break
        if layout.is_across and layout.heading and not adds_time and _is_title(row, layout):
            break
        looks_like_title = row.cells[0] or is_apart or len(over_values(row)) < 2
        if (
            is_named
            and not adds_time
            and looks_like_title
            and not _heads_columns(sheet, row, layout)
        ):
            break
        layout.heading.insert(0, row)
        names = (cells.without_base_year(cell) for cell in over_values(row) if "%" not in cell)
        is_named |= bool(row.cells[0]) and any(names)
        at -= 1
    layout.title = top[:at]
    # GENESIS puts a numeric code before a label, under no heading of its own.
    for column in layout.values[:]:
        is_stub = column < max([*layout.times, *layout.labels], default=0)
        if (
            is_stub
            and column not in layout.assigned
            and not any(row.cell(column) for row in layout.heading)
        ):
            layout.values.remove(column)
            is_code = column + 1 in layout.labels
            layout.labels = sorted([*layout.labels, column]) if is_code else layout.labels


def _heads_columns(sheet: Sheet, row: Row, layout: Layout) -> bool:
    """A row is a heading if it shares the first cell of those below, or is about some columns."""
    if row.cells[0] and row.cells[0] == layout.heading[0].cells[0]:
        return True
    based = [column for column in layout.values if cells.base_years_in(row.cell(column))]
    ends = [last for first, last in sheet.reach_in(row.number).items() if first in layout.values]
    return any(at > layout.values[0] for at in based) or any(at < layout.values[-1] for at in ends)


def _is_title(row: Row, layout: Layout) -> bool:
    """Above a row of times, a text that begins left of the values is about the whole table."""
    stub = [cell for cell in row.cells[: layout.values[0]] if cell]
    return any(not role_named(cell) for cell in stub) and sum(map(bool, row.cells)) - len(stub) < 2
