"""What staff have decided about a file's columns and sheets. It overrules every guess."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from pricing.common.spreadsheets.sheets import MAX_COLUMNS, Row, Sheet, column_name
from pricing.engine.errors import Refusal, quoted

SKIP = "-"


@dataclass(frozen=True)
class Assignment:
    """An assignment says what some columns are for, in each table that has all its `headings`."""

    headings: list[str]
    targets: dict[str, str]  # by `column_keys`
    is_kept: bool = False  # from an earlier file


@dataclass
class Mapping:
    """A mapping holds assignments, of which the later wins, and which sheets are to be read."""

    assignments: list[Assignment] = field(default_factory=list)
    sheets: dict[str, bool] = field(default_factory=dict)

    def takes(self, sheet: Sheet) -> bool:
        return self.sheets.get(sheet.name, not sheet.is_hidden)

    def targets(self, heading: Row) -> dict[int, str]:
        """Return what the columns under this row are assigned to, by column."""
        targets: dict[int, str] = {}
        if fitting := self.fitting(heading):
            columns = _BY_LETTER | {key: at for at, key in enumerate(column_keys(heading))}
            for assignment in fitting:
                targets |= {columns[k]: to for k, to in assignment.targets.items() if k in columns}
        return targets

    def fitting(self, heading: Row) -> list[Assignment]:
        names = set(headings_of(heading)) if self.assignments else set()
        return [each for each in self.assignments if names.issuperset(each.headings)]

    def assign(self, headings: list[str], targets: dict[str, str]) -> None:
        """Add to what is said about the tables with these headings."""
        for assignment in self.assignments:
            if assignment.headings == headings and not assignment.is_kept:
                assignment.targets.update(targets)
                return
        self.assignments.append(Assignment(headings, targets))


def heading_key(heading: str) -> str:
    """Return a heading without the case and spacing that may differ from file to file."""
    return " ".join(heading[:200].casefold().split())


def is_letter_key(key: str) -> bool:
    """Tell whether a key names its column by letter, as „Spalte C“ does."""
    return key in _BY_LETTER


def headings_of(row: Row) -> list[str]:
    """Return the keys of a row's headings, by which a kept mapping knows its table."""
    return sorted({heading_key(cell) for cell in row.cells if cell})


def column_keys(heading: Row, width: int = 0) -> list[str]:
    """Name each column by its heading, or by its letter where that is missing or repeated."""
    keys: dict[str, None] = {}
    for column in range(max(width, len(heading.cells))):
        key = heading_key(heading.cell(column))
        is_own = key and key not in keys and key not in _BY_LETTER
        keys[key if is_own else heading_key(column_name(column))] = None
    return list(keys)


def read_map_options(words: Iterable[str]) -> dict[str, str]:
    """Read `THEIRS=OURS`. Their heading may hold an equals sign, as `Index 2020=100` does."""
    targets = {}
    for word in words:
        theirs, _, ours = (part.strip() for part in word.rpartition("="))
        if not theirs:
            raise Refusal(f"{quoted(word)} hat nicht die Form ÜBERSCHRIFT=ZIEL.")
        targets[theirs] = ours or SKIP
    return targets


_BY_LETTER = {heading_key(column_name(column)): column for column in range(MAX_COLUMNS)}
