"""The clipboard's text as lines of words and prices, with what the headings say about them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from pricing.common.spreadsheets.reader import read_spreadsheet
from pricing.common.spreadsheets.sheets import Row, Sheet, too_many
from pricing.engine.errors import Refusal
from pricing.engine.tariff import Billing
from pricing.engine.vat import Basis
from pricing.tariffs.cells import read_price, side_in, unit_fits, unit_in, without_side
from pricing.tariffs.suggestions import billing_for

MAX_TABLE_ROWS = 500
MAX_TEXT_LENGTH = 200_000
_LUMP_SUM = re.compile(r"[,(]?\s*\bpauschale?\b\)?", re.IGNORECASE)
# A PDF gives spaces for tabs. In "1 234,50 €" the space may as well be part of the number.
_BEFORE_PRICE = re.compile(
    r"(?:(?<![\d ]) +|(?<=\d) +(?!\d{3}\b))"
    r"(?=-?\d[\d.]*(?:,(?:\d+|-+))?\s*(?:€|(?:EUR|Euro|ct|Cent)\b))",
    re.IGNORECASE,
)
_TIMES = {
    "Jahr": re.compile(r"jährlich|Jahrespreis|(?:pro|je|im) Jahr", re.IGNORECASE),
    "Monat": re.compile(r"monatlich|Monats(?:preis|rate)|(?:pro|je|im) Monat", re.IGNORECASE),
}


@dataclass(frozen=True)
class PriceCell:
    """A price cell has the unit and the side that it, its line or its headings name."""

    text: str
    column: int
    unit: str
    side: Basis | None
    heading: str


@dataclass(frozen=True)
class Line:
    """A line is the `words` before its first price, its prices, and what else stands in it."""

    number: int
    words: str
    prices: tuple[PriceCell, ...]
    says_lump_sum: bool
    unread: tuple[str, ...]

    @property
    def unit(self) -> str:
        return max((cell.unit for cell in self.prices), key=len)

    def refusal(self, cause: object, column: int | None = None) -> Refusal:
        return Refusal(f"{Sheet('', []).place(self.number, column)}: {cause}")


def split_cells(text: str) -> list[Row]:
    """Split the clipboard's text at its tabs, or else before each amount of money."""
    if len(text) > MAX_TEXT_LENGTH:
        raise too_many(MAX_TEXT_LENGTH, "Zeichen")
    if "\t" in text:
        rows = read_spreadsheet(text)[0].rows
    else:
        lines = enumerate((line.strip() for line in text.splitlines()), start=1)
        rows = [Row(number, tuple(_BEFORE_PRICE.split(line))) for number, line in lines if line]
    if len(rows) > MAX_TABLE_ROWS:
        raise too_many(MAX_TABLE_ROWS, "Zeilen")
    return rows


def is_price(cell: str) -> bool:
    """Tell whether a cell holds a price, in figures or in words."""
    with suppress(Refusal):
        return bool(read_price(_LUMP_SUM.sub("", cell).strip(), mark=","))
    return False


def first_price_in(row: Row) -> int | None:
    """Return the column of a row's first price. The first column never holds one."""
    if _is_headed_by_years(row):
        return None
    return next((n for n, cell in enumerate(row.cells) if n and is_price(cell)), None)


def _is_headed_by_years(row: Row) -> bool:
    """Prices do not count up as 2024, 2025 do."""
    years = [int(cell) for cell in row.cells[1:] if re.fullmatch(r"20\d\d", cell)]
    is_all = len(years) == sum(map(bool, row.cells[1:]))
    return is_all and len(years) > 1 and years == list(range(years[0], years[0] + len(years)))


class Headings:
    """The headings above a line may name the unit and the side of its prices.

    A row of one cell is a title and speaks for all columns, until the next title below prices.
    """

    def __init__(self, *, usual_side: Basis | None = None) -> None:
        self.title = ""
        self._columns: list[Row] = []
        self._side = usual_side
        self._title_is_used = self._columns_are_used = False

    def add(self, row: Row) -> None:
        """Take note of a row that has no price."""
        if self._title_is_used:
            self.title, self._title_is_used = "", False
        if len(row.cells) == 1:
            self.title = f"{self.title} {row.text}".strip()
            self._side = side_in(row.text) or self._side
            return
        if self._columns_are_used:
            self._columns, self._columns_are_used = [], False
        self._columns.append(row)

    def above(self, column: int) -> str:
        """Return all that heads a column."""
        return " ".join(row.cell(column) for row in self._columns).strip()

    def line(self, row: Row, first_price: int) -> Line:
        """Take a row apart. Its cell at `first_price` counts as a price, whatever it holds."""
        self._title_is_used = self._columns_are_used = True
        later = range(first_price + 1, len(row.cells))
        columns = [first_price, *(column for column in later if is_price(row.cell(column)))]
        others = {n: cell for n, cell in enumerate(row.cells) if cell and n not in columns}
        notes = [cell for cell in others.values() if is_note(cell)]
        words = " ".join(c for n, c in others.items() if n < first_price and c not in notes)
        return Line(
            number=row.number,
            words=_LUMP_SUM.sub("", words).strip() or words,
            prices=tuple(self._cell(row, n, words, notes, len(columns) == 1) for n in columns),
            says_lump_sum=bool(_LUMP_SUM.search(row.text)),
            unread=tuple(c for n, c in others.items() if n > first_price and c not in notes),
        )

    def _cell(
        self, row: Row, column: int, words: str, notes: Sequence[str], is_alone: bool
    ) -> PriceCell:
        text, heading = row.cell(column), self.above(column)
        sides = [side_in(text), side_in(" ".join(notes)), side_in(heading)]
        if is_alone:
            sides += [side_in(words), self._side]
        units = [unit_in(each) for each in (text, *notes, words, heading, self.title)]
        unit = _fullest([unit for unit in units if unit])
        for said in (" ".join(notes), words, heading, self.title):
            times = [time for time, wording in _TIMES.items() if wording.search(said)]
            if unit and len(times) == 1 and billing_for(unit) is Billing.ONCE:
                unit = f"{unit}/{times[0]}"
        side = next(filter(None, sides), None)
        return PriceCell(_LUMP_SUM.sub("", text).strip(), column, unit, side, heading)


def _fullest(units: Sequence[str]) -> str:
    """The nearest unit counts, unless it is short for one further off."""
    longer = [unit for unit in units if unit_fits(units[0], unit)]
    return max(longer, key=len, default="".join(units[:1]))


def is_note(cell: str) -> bool:
    """Tell whether a cell says no more than a unit, a side, a rhythm or "pauschal"."""
    rest = _LUMP_SUM.sub("", without_side(cell)).strip()
    is_unit = re.match(r"€|(?:EUR|Euro|ct|Cent)\b", rest, re.IGNORECASE) and unit_in(rest)
    is_rhythm = rest == "einmalig" or any(words.fullmatch(rest) for words in _TIMES.values())
    return bool(not rest or is_unit or is_rhythm)
