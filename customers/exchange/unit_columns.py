"""Columns that hold, row by row, the unit of another column's figures."""

import re

from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.units import converts, is_currency, is_unit, split_heading
from pricing.engine.errors import Refusal

UNIT = "unit"  # the key of their target

_UNIT_HEADING = re.compile(r"einheit(?!en)|^(?:me|unit|uom|einh|waehrung)$")
_MOST_SPELLINGS = 50


class UnitColumns:
    """This finds the unit columns of a table, and the figures to which each belongs."""

    def __init__(self, table: ListTable, wanted_units: dict[int, str]) -> None:
        self.table, self.wanted_units = table, wanted_units
        self.of_figure: dict[int, int] = {}
        self.unclear: list[int] = []
        free = (at for at in table.free_columns if at not in wanted_units)
        for column in [*table.columns.get(UNIT, ()), *filter(self._holds_units, free)]:
            figures = self._figures_of(column)
            if figures is None or (not figures and column in table.chosen):
                self.unclear.append(column)
            else:
                self.of_figure |= dict.fromkeys(figures, column)

    @property
    def columns(self) -> set[int]:
        return {*self.of_figure.values(), *self.unclear}

    def unit_of(self, line: ListLine, figure_column: int) -> str:
        """Return the unit that a line gives for a figure, if it has a column for it."""
        for column in self.unclear:
            if line[column]:
                raise Refusal(
                    f"Es ist unklar, wofür {self.table.column_title(column)} ({line[column]}) "
                    "gilt. Bitte die Einheit in die Überschrift ihrer Zahlen schreiben, und diese "
                    "Spalte auslassen."
                )
        return line[self.of_figure[figure_column]] if figure_column in self.of_figure else ""

    def _holds_units(self, column: int) -> bool:
        cells = self.table.first_cells(column)
        if _UNIT_HEADING.search(plain(self.table.heading.cell(column))):
            is_wordy = not re.search(r"\d", "".join(cells))
            return bool(cells) and (is_wordy or any(map(is_unit, cells)))
        return self.table.holds_only_units(column)

    def _figures_of(self, column: int) -> list[int] | None:
        """The columns whose unit this one holds, or None if that cannot be told."""
        if named := self._named_by(column):  # another tariff's figure is none of ours
            return [at for at in named if at in self.wanted_units]
        spellings = list(dict.fromkeys(self.table.cells_in(column)))[:_MOST_SPELLINGS]
        fitting = [
            figure
            for figure, unit in self.wanted_units.items()
            if figure not in self.of_figure and any(converts(each, unit) for each in spellings)
        ]
        beside: list[int] = []
        while (left := column - 1 - len(beside)) in fitting:
            beside.append(left)
        if beside:
            return beside
        if not fitting:
            # Reading its neighbour will say that the unit does not convert.
            is_money = all(map(is_currency, spellings))
            return [column - 1] if column - 1 in self.wanted_units and not is_money else []
        if self._holds_other_figures(column - 1):
            return None
        if column + 1 in fitting:
            return [column + 1]
        return fitting if len(fitting) == 1 else None

    def _named_by(self, column: int) -> list[int]:
        """`Einheit Verbrauch` names its column."""
        heading = self.table.heading
        rest = _UNIT_HEADING.sub("", plain(heading.cell(column)))
        names = {at: plain(split_heading(cell)[0]) for at, cell in enumerate(heading.cells)}
        return [at for at, name in names.items() if name and rest in (name, f"{name}s")]

    def _holds_other_figures(self, column: int) -> bool:
        if column not in self.table.free_columns or column in self.wanted_units:
            return False
        return any(cell[0].isdecimal() for cell in self.table.first_cells(column))
