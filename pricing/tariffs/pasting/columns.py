"""A pasted table with several columns of prices, of which staff pick one."""

from collections.abc import Sequence
from dataclasses import dataclass

from pricing.common.spreadsheets.sheets import Row, column_name
from pricing.engine.errors import Refusal
from pricing.tariffs.pasting.lines import first_price_in, split_cells

MOST_COLUMNS = 12
SAMPLES = 2


class SeveralPriceColumns(Refusal):
    """A line has prices in these `columns`, and they are not simply net and gross."""

    def __init__(self, message: str, columns: Sequence[int]) -> None:
        super().__init__(message)
        self.columns = columns


@dataclass(frozen=True)
class ColumnChoice:
    """This is one column to pick, and the text to paste in order to get just that one."""

    label: str
    text: str


def column_choices(text: str, columns: Sequence[int]) -> list[ColumnChoice]:
    """Return a choice for each column of prices, named by its heading and its first figures."""
    rows = [_with_whole_headings(row, columns) for row in split_cells(text)]
    priced = [row for row in rows if _has_prices(row)]
    headings = [row for row in rows if row.number < priced[0].number and len(row.cells) > 1]
    choices = []
    for column in columns[:MOST_COLUMNS]:
        above = (row.cell(column) for row in headings)
        name = " ".join(filter(None, above)) or column_name(column)
        figures = list(filter(None, (row.cell(column) for row in priced)))
        samples = "; ".join(figures[:SAMPLES]) + (" …" if figures[SAMPLES:] else "")
        lines = ("\t".join(_cells_without(row, set(columns) - {column})) for row in rows)
        choices.append(ColumnChoice(f"{name}: {samples}", "\n".join(lines)))
    return choices


def _has_prices(row: Row) -> bool:
    return first_price_in(row) is not None


def _with_whole_headings(row: Row, columns: Sequence[int]) -> Row:
    """A heading over two columns, such as a year over net and gross, stands only in the first."""
    if _has_prices(row) or len(row.cells) < 2:
        return row
    cells = [row.cell(column) for column in range(max(len(row.cells), columns[-1] + 1))]
    # Once it stands alone, a year would read as a price.
    cells = [f"Preis {cell}" if cell.isdecimal() else cell for cell in cells]
    for column in columns[1:]:
        cells[column] = cells[column] or (cells[column - 1] if column - 1 in columns else "")
    return Row(row.number, tuple(cells))


def _cells_without(row: Row, dropped: set[int]) -> list[str]:
    return [" ".join(cell.split()) for at, cell in enumerate(row.cells) if at not in dropped]
