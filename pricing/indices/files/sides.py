"""What the texts beside a row, or above a column, say about its values."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from pricing.common.spreadsheets.columns import DateOrder, column_order, is_open_end, read_day
from pricing.common.spreadsheets.sheets import Row, Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.indices.files import cells
from pricing.indices.files.layout import Layout, names_base_only
from pricing.indices.files.legend import is_flag, split_marks
from pricing.indices.files.naming import has_code
from pricing.indices.files.roles import is_mean, is_remark, is_summary, role_named
from pricing.indices.files.times import When, counted_parts, time_in, time_under
from pricing.indices.files.years import YearedLine, with_running_years

ALL_COLUMNS = -1

_SLASHED = re.compile(r"(\d\d?)[/-](\d\d?)[/-]\d{2,4}\b")
_QUARTERLY = re.compile(r"quartal|viertelj|quarter", re.IGNORECASE)


class ColumnSide(NamedTuple):
    """This is what stands above a column of values."""

    when: When
    texts: tuple[str, ...]
    flags: tuple[str, ...]


class RowSide(NamedTuple):
    """This is what stands beside a row of values, and the subheadings above it."""

    row: Row
    when: When
    texts: tuple[str, ...]
    code: str
    unit: str
    section: tuple[str, ...]
    bases: dict[int, int]  # that rows further up have changed to, by column
    flags: tuple[str, ...]
    flag_row: Row | None = None


def column_sides(sheet: Sheet, layout: Layout) -> dict[int, ColumnSide]:
    """Return the columns that hold values for a period, without averages and rates."""
    order = _date_order(sheet, ((row, at) for row in layout.heading for at in layout.values))
    roles = [_role_of_heading(sheet, layout, row) for row in layout.heading]
    sides: dict[int, ColumnSide] = {}
    steps: list[YearedLine] = []
    year = 0
    for column, own, carried in _headings_carried_right(sheet, layout):
        when, texts, flags = When(), [], tuple[str, ...]()
        for role, text in zip(roles, carried, strict=True):
            if part := time_under(role, text, order) if role else time_in(text, order):
                when = part.completed_by(when._replace(year=0) if part.year else when)
                flags += split_marks(text)[1]
            elif text:
                texts.append(text)
        year = when.year or year
        when = when._replace(year=year) if when.is_within_year else when
        place = sheet.place(layout.heading[-1].number, column) if layout.heading else ""
        if layout.is_across and any(map(is_mean, own)) and not when.is_within_year and steps:
            continue
        if layout.is_across and not any(when):
            if any(re.search(r"\d", split_marks(t)[0]) for t in own if not cells.is_rate(t)):
                raise Refusal(f"{place}: {quoted(texts[-1])} ist kein Zeitraum.")
            continue  # a remark beside the periods
        if column in layout.assigned:
            texts = [text for text in texts if not cells.is_rate(text)]
        if not any(map(cells.is_rate, texts)):
            states_year = any((part := time_in(text)) and part.year for text in own)
            sides[column] = ColumnSide(when, tuple(texts), flags)
            steps.append(YearedLine(when, states_year, tuple(texts), place))
    running = zip(sides.items(), with_running_years(steps), strict=True)
    return {column: side._replace(when=when) for (column, side), when in running}


def row_sides(sheet: Sheet, layout: Layout) -> list[RowSide]:
    """Return the rows that hold values."""
    reader = _RowReader(sheet, layout)
    for row in layout.body:
        reader.read(row)
    running = zip(reader.sides, with_running_years(reader.steps), strict=True)
    return [reader.with_end(side._replace(when=when)) for side, when in running]


def _headings_carried_right(
    sheet: Sheet, layout: Layout
) -> Iterator[tuple[int, list[str], list[str]]]:
    """An empty heading cell continues the one to its left, until a row above starts anew.

    A row with merged cells shows how far each of its headings reaches, and nothing is guessed.
    """
    carried = [""] * len(layout.heading)
    reaches = [sheet.reach_in(row.number) for row in layout.heading]
    for column in layout.values:
        own = [row.cell(column) for row in layout.heading]
        if layout.heading and not any(own) and not any(row.cell(column) for row in layout.body):
            continue
        first = next((at for at, text in enumerate(own) if text and text != carried[at]), None)
        carried = carried[:] if first is None else carried[:first] + own[first:]
        widths = [1] * len(carried)
        for at, (row, reach) in enumerate(zip(layout.heading, reaches, strict=True)):
            if any(last >= layout.values[0] for last in reach.values()):
                start = next((start for start in reach if start <= column <= reach[start]), column)
                carried[at], widths[at] = row.cell(start), reach.get(start, start) - start + 1
        yield column, own, _with_one_base(carried, widths)


def _with_one_base(texts: list[str], widths: list[int]) -> list[str]:
    """Of two headings that name a base year, that over fewer columns says more about this one."""
    based = [width for text, width in zip(texts, widths, strict=True) if cells.base_years_in(text)]
    return [
        cells.without_base_year(text) if based and width > min(based) else text
        for text, width in zip(texts, widths, strict=True)
    ]


def _role_of_heading(sheet: Sheet, layout: Layout, row: Row) -> str:
    """A row of times may be labelled „Quartal“, as a column is."""
    if not (layout.is_across and layout.values):
        return ""
    named = [role_named(cell) for cell in row.cells[: layout.values[0]]]
    role = next((role for role in named if role in ("quarter", "half")), "")
    texts = [row.cell(column) for column in layout.values]
    return _settled_role(role, texts, layout, sheet.place(row.number))


def _settled_role(role: str, texts: list[str], layout: Layout, place: str) -> str:
    """Settle whether the `1` of `1/2024` counts months or quarters."""
    counted = counted_parts(texts)
    numbers = {when.month for when in counted}
    if role == "quarter":
        if numbers - {1, 2, 3, 4} and (numbers <= {1, 4, 7, 10} or numbers <= {3, 6, 9, 12}):
            return "quarter by month"
        is_unclear = numbers == {1, 4} and len({when.year for when in counted}) == 1
    elif role in ("", "time") and numbers and numbers <= {1, 2, 3, 4}:
        if any(_QUARTERLY.search(row.text) for row in (*layout.title, *layout.heading)):
            return "quarter"
        is_unclear = len(numbers) > 1 and any(
            {first.month, second.month} == {1, 4} and first.year != second.year
            for first, second in pairwise(counted)
        )
    else:
        is_unclear = False
    if is_unclear:
        advice = "Bitte wie „Q1/2024“ schreiben" + (
            "." if role == "quarter" else ", oder die Spalte als Monat oder Quartal zuordnen."
        )
        raise Refusal(f"{place}: Es ist unklar, ob Monate oder Quartale gezählt sind. {advice}")
    return role


class _RowReader:
    """Goes down a table's body, and carries on what is written only once."""

    def __init__(self, sheet: Sheet, layout: Layout) -> None:
        self.sheet, self.layout = sheet, layout
        self.code_at, self.unit_at, self.base_at, self.end_at = map(
            layout.column_for, ("code", "unit", "base", "end")
        )
        dated = [*layout.times, *([] if self.end_at is None else [self.end_at])]
        self.order = _date_order(sheet, ((row, at) for row in layout.body for at in dated))
        self.roles = {
            column: _settled_role(
                role,
                [row.cell(column) for row in layout.body],
                layout,
                sheet.place(layout.body[0].number, column),
            )
            for column, role in layout.times.items()
        }
        self.sides: list[RowSide] = []
        self.steps: list[YearedLine] = []
        self.carried = dict.fromkeys(sorted([*layout.times, *layout.labels]), "")
        self.year, self.is_year_new = 0, False
        self.section: tuple[str, ...] = ()
        self.fresh: tuple[str, ...] = ()  # subheadings since the last row of values
        self.bases: dict[int, int] = {}
        self.base = self.unit = ""

    def read(self, row: Row) -> None:
        values = [cell for column in self.layout.values if (cell := row.cell(column))]
        has_time = any(time_under(role, row.cell(at)) for at, role in self.roles.items())
        is_text = not has_time and not any(map(cells.is_value, values))
        if is_text and values and self.sides and all(map(is_flag, values)) and not row.cells[0]:
            # A table that was turned on its side has its flags in the row below their values.
            self.sides[-1] = self.sides[-1]._replace(flag_row=row)
        elif is_text and (not values or self._is_subheading(row, values)):
            self._read_subheading(row)
        elif is_remark(row) or any(is_summary(row.cell(at)) for at in self.roles):
            return
        elif not values and sum(map(bool, row.cells)) == 1:
            self._read_subheading(row)
        else:
            self._read_values(row, has_values=bool(values))

    def with_end(self, side: RowSide) -> RowSide:
        if self.end_at is None or not side.when.year:
            return side
        end = side.row.cell(self.end_at)
        if cells.is_missing(end) or is_open_end(end):
            is_first_day = {"from", "start"}.intersection(self.roles.values())
            start = side.when._replace(quarter=0, month=side.when.first_month or 1)
            return side._replace(when=start._replace(day=start.day or 1)) if is_first_day else side
        try:
            if not (last := time_under("time", end, self.order)):
                raise Refusal(f"{quoted(end)} ist kein Datum. Beispiel: 31.12.2024")
            return side._replace(
                when=side.when.through(last._replace(year=last.year or side.when.year))
            )
        except Refusal as refusal:
            raise Refusal(
                f"{self.sheet.place(side.row.number, self.end_at)}: {refusal}"
            ) from refusal

    def _is_subheading(self, row: Row, values: list[str]) -> bool:
        if names_base_only(row) or is_remark(row):
            return True
        has_label = any(row.cell(column) for column in self.layout.labels)
        is_named = has_code(row.text) and not has_label
        return self.layout.is_across and (is_named or (len(values) == 1 and not has_label))

    def _read_subheading(self, row: Row) -> None:
        if when := time_in(row.text, self.order):
            self.year, self.is_year_new = when.year or self.year, bool(when.year)
            return
        if len(years := cells.base_years_in(row.text)) == 1:
            own = {at: cells.base_years_in(row.cell(at)) for at in self.layout.values}
            columns = [at for at in own if own[at] and not self.layout.is_across]
            year = years.pop()
            self.bases = (
                self.bases | dict.fromkeys(columns, year) if columns else {ALL_COLUMNS: year}
            )
        elif years:
            stated = {at: cells.base_years_in(row.cell(at)) for at in self.layout.values}
            self.bases = self.bases | {at: max(found) for at, found in stated.items() if found}
        if not (is_remark(row) or names_base_only(row)):
            self.fresh += (cells.without_base_year(row.text),)

    def _enter_section(self) -> None:
        """Inner subheadings change more often than outer ones, which are then not repeated."""
        kept = max(0, len(self.section) - len(self.fresh))
        if any(map(has_code, self.fresh)):
            coded = (at for at, text in enumerate(self.section) if has_code(text))
            kept = min(kept, next(coded, kept))
        elif all(map(cells.is_rate, self.fresh)):
            kept = len(self.section) - any(map(cells.is_rate, self.section))
        self.section, self.fresh = self.section[:kept] + self.fresh, ()

    def _read_values(self, row: Row, *, has_values: bool) -> None:
        if self.fresh:
            self._enter_section()
        before, self.carried = self.carried, _carried_down(self.carried, row)
        when, states_year, flags = self._time_of(row, has_values=has_values)
        self.year = when.year or self.year
        if when.is_within_year:
            when = when._replace(year=self.year)
        labels = self.layout.labels
        if any(before[column] != self.carried[column] for column in labels):
            self.base = self.unit = ""
        if self.base_at is not None and (base := row.cell(self.base_at)):
            self.base = f"{max(cells.base_years_in(f'Basis {base}'), default='')}=100"
        if self.unit_at is not None:
            self.unit = row.cell(self.unit_at) or self.unit
        names = tuple(self.carried[at] for at in labels if at != self.code_at and self.carried[at])
        code = self.carried.get(ALL_COLUMNS if self.code_at is None else self.code_at, "")
        texts = (*names, self.base) if self.base[:1].isdecimal() else names
        self.sides.append(
            RowSide(row, when, texts, code, self.unit, self.section, self.bases, flags)
        )
        series = (names, code, self.section)
        self.steps.append(
            YearedLine(when, states_year or self.is_year_new, series, self.sheet.place(row.number))
        )
        self.is_year_new = False

    def _time_of(self, row: Row, *, has_values: bool) -> tuple[When, bool, tuple[str, ...]]:
        """The row's time, whether the row itself names the year, and the marks on its time."""
        when, states_year, flags = When(), False, tuple[str, ...]()
        for column, role in self.roles.items():
            if not (text := self.carried[column]):
                continue
            part = time_under(role, text, self.order)
            if part is None and not has_values:
                continue
            try:
                if part is None:
                    raise Refusal(f"{quoted(text)} ist kein Zeitraum. Beispiel: 03/2023")
                when = when.completed_by(part)
            except Refusal as refusal:
                raise Refusal(f"{self.sheet.place(row.number, column)}: {refusal}") from refusal
            states_year |= bool(part.year and (row.cell(column) or part.is_within_year))
            flags += split_marks(text)[1]
        return when, states_year, flags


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
