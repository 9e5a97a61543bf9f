"""The bounds of a table's row, as price sheets print them: "über 20 bis 100 kW"."""

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from pricing.common.spreadsheets.columns import SCIENTIFIC, read_number
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.rounding import as_decimal
from pricing.engine.units import measure_of

_LONGEST = 300
_NUMBER = r"\d+(?:[.,]\d+|[ '’]\d{3}(?!\d))*"
_DASH = r"\s*[^\W\d]*\s*[-–—]\s*(?=\d)"
_UPPER = re.compile(rf"(?:(?:\bbis|\bersten?\b|≤|<=)\D*?|(?<=\d){_DASH})({_NUMBER})", re.IGNORECASE)
_LOWER = re.compile(
    rf"(?:\b(?:über|ab|von|mehr als|größer(?: als)?)\b|[>≥]=?)\s*({_NUMBER})"
    rf"|(?<![\d.,])({_NUMBER})(?:{_DASH}|\s*[^\W\d]*\s+bis\b)",
    re.IGNORECASE,
)
_OPEN = re.compile(
    r"\b(?:über|ab|mehr als|größer|weitere[srn]?)\b|[>≥]|darüber|^[-–∞]?$", re.IGNORECASE
)
_BELOW = re.compile(r"(?:\b(?:unter|kleiner(?: als)?|weniger als)\b|<(?!=))\s*\d", re.IGNORECASE)
_BARE = re.compile(rf"({_NUMBER})(?:\s*[^\W\d][^\d]*)?")
_NUMBERING = re.compile(r"^(?:Zone|Stufe|Staffel)\s*\d+\s*[:.–-]?\s+(?=\S)", re.IGNORECASE)


@dataclass(frozen=True)
class Band:
    """A band has the bounds that its text names, and their unit if that is one we know."""

    lower: Decimal | None
    upper: Decimal | None
    unit: str = ""

    def upper_in(self, unit: str) -> Decimal | None:
        """Return the upper bound for a table that counts in `unit`: 50 MWh are 50.000 kWh."""
        given, wanted = measure_of(self.unit), measure_of(unit)
        if self.upper is None or given is None or not unit or given == wanted:
            return self.upper
        ratio = given.in_units_of(wanted) if wanted else None
        exact = Fraction(self.upper) * (ratio or 0)
        converted = as_decimal(exact, at_least=0, at_most=6)
        if ratio is None or converted != exact:
            raise Refusal(f"Diese Grenze ist in {self.unit} angegeben, die Tabelle zählt {unit}.")
        return converted

    @property
    def upper_text(self) -> str:
        if self.upper is None:
            return ""
        return f"{format_number(self.upper, grouped=False)} {self.unit}".strip()


def read_band(cell: str, *, mark: DecimalMark | None = None) -> Band:
    """Read "bis 20 kW", "21 – 100" or a bare upper bound. "Über 100" and nothing have none."""
    if SCIENTIFIC.fullmatch(cell):  # 7,5E-01 is no range
        return Band(None, read_number(cell))
    text = _NUMBERING.sub("", cell[:_LONGEST])
    if _BELOW.search(text):
        raise Refusal(
            f"Bei {quoted(cell)} gehört die Grenze nicht mehr dazu. Bitte nennen Sie den letzten "
            "Wert, der dazugehört, etwa 19,99 für „unter 20“."
        )
    # Nobody ends a band at a thousandth, so 1.000 is a thousand unless its column says otherwise.
    mark, unit = mark or ",", measure_in(text)
    start, end = _LOWER.search(text), _UPPER.search(text)
    lower = read_number(start[1] or start[2], mark=mark) if start else None
    if not end and _OPEN.search(text):
        return Band(lower, None, unit)
    end = end or _BARE.fullmatch(text)
    return Band(lower, read_number(end[1] if end and end[1] != cell else cell, mark=mark), unit)


def measure_in(text: str) -> str:
    """Return the last unit in a text that the engine can convert, such as "MWh"."""
    words = re.findall(r"[^\W\d][\w/]*", text)
    measures = (measure_of(word) for word in reversed(words) if len(word) > 1)
    return next((measure.name for measure in measures if measure), "")
