"""A workbook's cells as the texts that a German would type for them."""

import re
import unicodedata
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from pricing.common.spreadsheets.sheets import Allowance, NumberCell
from pricing.engine.numbers import format_date, format_number
from pricing.engine.rounding import places_of

EXCEL_DIGITS = 15
LONGEST_FORMAT = 255

_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u00ad\x00\x1a]")
_ODD_SPACE = re.compile("[\u00a0\u2007\u2009\u202f]")
_RAISED = str.maketrans("0123456789()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾")
# Quoted text, an escaped letter, a currency; then colours, conditions and padding.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|(€)|\[[^\]]*\]|[_*].')


class NumberFormat(NamedTuple):
    """A number format is what a cell's style adds to its number."""

    is_date: bool = False
    is_percent: bool = False
    places: int | None = None  # that it shows at most
    zeros: int = 0  # the places that it always shows
    width: int = 0  # to which it pads a whole number
    unit: str = ""
    thousands: int = 0  # `0.0,` shows 27000 as 27.0


class WorkbookCells:
    """This makes the cells of one workbook, and keeps each distinct one only once."""

    def __init__(self, allowance: Allowance, epoch: datetime = WINDOWS_EPOCH) -> None:
        self.allowance, self.epoch = allowance, epoch
        self._numbers: dict[NumberFormat, dict[float, str]] = {}

    def text(self, text: str) -> str:
        return self.allowance.share(trimmed(text))

    def truth(self, value: bool) -> str:
        return "ja" if value else "nein"

    def day(self, iso_text: str) -> str:
        return self.allowance.share(format_date(date.fromisoformat(iso_text[:10])))

    def number(self, value: float, shown: NumberFormat) -> str:
        known = self._numbers.setdefault(shown, {})
        if value not in known:
            text = self._serial_day(value) if shown.is_date else _number(value, shown)
            known[value] = self.allowance.keep(text)
        return known[value]

    def _serial_day(self, value: float) -> str:
        try:
            moment = from_excel(value, self.epoch)
        except (OverflowError, ValueError):
            return _number(value, NumberFormat())
        if isinstance(moment, date):
            return format_date(moment)
        # An empty date that a formula has copied shows as day 0.
        return str(timedelta(seconds=round(value * 86_400))) if value else "00.01.1900"


@lru_cache(maxsize=1024)
def number_format(pattern: str) -> NumberFormat:
    """Read an Excel format such as `#,##0.0 "MWh"`."""
    positive = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', pattern[:LONGEST_FORMAT])[0]
    bare = _LITERAL.sub("", positive).strip()
    if is_date_format(bare):
        return NumberFormat(is_date=True)
    unit = "".join("".join(parts) for parts in _LITERAL.findall(positive))
    decimals = re.search(r"\.(0*)([#?]*)", bare)
    has_digits = bool(re.search("[0#]", bare)) and "E" not in bare
    scaling = re.search(r"[0#](,+)$", bare)
    return NumberFormat(
        is_percent="%" in bare,
        places=(len(decimals[0]) - 1 if decimals else 0) if has_digits else None,
        zeros=len(decimals[1]) if decimals else 0,
        width=len(bare) if set(bare) == {"0"} else 0,
        unit=trimmed(unit).strip(" -"),
        thousands=len(scaling[1]) if scaling else 0,
    )


def trimmed(text: str) -> str:
    """Return the text without invisible characters and outer spaces."""
    if not text.isascii() or not text.isprintable():
        text = unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))
    return text.strip()


def raised(text: str) -> str:
    """Keep a superscript apart, or the footnote in `172,1¹` would become a digit."""
    return text.translate(_RAISED)


def _number(value: float, shown: NumberFormat) -> str:
    """Every digit that Excel holds, and the zeros that the cell's format adds."""
    number = Decimal(f"{value:.{EXCEL_DIGITS}g}")
    if abs(value) >= 10**EXCEL_DIGITS:
        return f"{number.normalize():E}".replace(".", ",")  # its last digits are lost
    if shown.is_percent:
        return NumberCell(f"{format_number(number.scaleb(2), grouped=False)} %")
    if shown.thousands and shown.unit:
        number = number.scaleb(-3 * shown.thousands).normalize()
    if places_of(number) < shown.zeros:
        number = Decimal(f"{number:.{shown.zeros}f}")
    text = format_number(number, grouped=False).zfill(shown.width)
    return NumberCell(text, shown.unit, shown.places)
