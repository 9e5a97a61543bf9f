"""The errors of a list, of which a missing column is one, however many rows miss it."""

from collections import defaultdict

from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.tables import ListTable
from pricing.engine.errors import quoted
from pricing.engine.numbers import format_number


class ListErrors:
    """This gathers the faults of all lines."""

    def __init__(self) -> None:
        self._of_cells: list[tuple[int, str]] = []
        self._without_column: dict[tuple[ListTable, str, str], list[ListLine]] = defaultdict(list)

    def __len__(self) -> int:
        return len(self._of_cells) + len(self._without_column)

    def add(self, line: ListLine, faults: LineFaults) -> None:
        for message in faults.args:
            if message in faults.without_column:
                self._without_column[line.table, *faults.without_column[message]].append(line)
            else:
                self._of_cells.append((line.position, message))

    def messages(self) -> list[str]:
        """Return them in the order of the rows."""
        errors = list(self._of_cells)
        for (table, key, text), lines in self._without_column.items():
            first = min(lines, key=lambda line: line.position)
            others = f" und {format_number(len(lines) - 1)} weitere" if lines[1:] else ""
            if others and key in table.known and "Spalte" not in text:
                text += f" Die Liste hat keine Spalte für {quoted(table.known[key].label)}."
            errors.append((first.position, f"{first.place}{others}: {text}"))
        return [message for _, message in sorted(errors, key=lambda error: error[0])]
