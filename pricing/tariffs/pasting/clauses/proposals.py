"""What the reader proposes. All that a text leaves open is empty."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from pricing.engine.clauses import Count
from pricing.engine.periods import Frequency
from pricing.engine.windows import Window
from pricing.models import IndexSeries
from pricing.tariffs.pasting.clauses.text import MarkedText


@dataclass(frozen=True, kw_only=True)
class PastedSymbol:
    """This is what the text says about one name. Unless it is something else, it is an index."""

    explanation: str = ""
    formula: str = ""
    counts: Count = Count.NOTHING
    constant: Decimal | None = None
    series: IndexSeries | None = None
    window: Window | None = None  # counted in the periods of `series`, or else in months
    has_unread_window: bool = False  # the text names one that was not understood
    base_value: Decimal | None = None
    base_year: int | None = None
    base_period: str = ""

    @property
    def frequency(self) -> Frequency:
        return Frequency(self.series.frequency) if self.series else Frequency.MONTHLY

    @property
    def is_index(self) -> bool:
        return not (self.formula or self.counts) and self.constant is None


@dataclass(frozen=True, kw_only=True)
class PastedClause:
    """This is one price formula, with the symbols that it and its sub-formulas use."""

    formula: str
    target: str
    title: str  # all that the text calls the price, such as "Arbeitspreis (AP) neuer Arbeitspreis"
    price_symbol: str
    previous_price_symbol: str
    base_price: Decimal | None  # as the text states it; the price table's is the one that counts
    is_chained: bool
    months: tuple[int, ...]
    first_on: date | None
    symbols: dict[str, PastedSymbol]


@dataclass(frozen=True)
class PastedClauses:
    """These are the clauses of a text, the text with its marks, and what deserves a second look."""

    text: MarkedText
    clauses: list[PastedClause]
    remarks: list[str] = field(default_factory=list)
