"""Which figure of a pasted line is its price, which a control figure, and which a lump sum."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from pricing.common.spreadsheets.columns import column_mark
from pricing.engine.errors import Refusal
from pricing.engine.numbers import DecimalMark
from pricing.engine.rounding import places_of
from pricing.engine.tables import Pricing
from pricing.engine.vat import Basis
from pricing.tariffs.cells import lump_sum_unit, price_text, priced_per, read_price, unit_fits
from pricing.tariffs.pasting.columns import SeveralPriceColumns
from pricing.tariffs.pasting.lines import Line, PriceCell

PastedRow = dict[str, str]  # texts for the editor's fields
# Only for telling a gross column from some other price. What is charged follows the VAT classes.
_USUAL_VAT_PERCENTS = (0, 5, 7, 16, 19)


def mark_of(texts: Iterable[str]) -> DecimalMark | None:
    """Return the decimal mark that the numbers within these texts agree on."""
    return column_mark(number for text in texts for number in re.findall(r"\d[\d.,]*\d", text))


def read_prices(
    lines: Sequence[Line], *, stated: Basis, unit: str, mark: DecimalMark | None = None
) -> list[PastedRow]:
    """Return each line's `price` on the `stated` side, its `net` or `gross`, and `lump_sum`."""
    mark = mark or mark_of(cell.text for line in lines for cell in line.prices)
    some_say_per = any(priced_per(line.unit) for line in lines)
    rows = []
    for line in lines:
        is_lump_sum = _is_lump_sum(line, unit, among_prices_per=some_say_per)
        own_unit = lump_sum_unit(unit) if is_lump_sum else unit
        row = _sides(line, [_read(line, cell, own_unit, mark) for cell in line.prices], stated)
        rows.append(row | {"lump_sum": "on"} if is_lump_sum else row)
    return rows


def is_gross_of(net: Decimal, gross: Decimal) -> bool:
    """Tell whether a usual VAT rate leads from one to the other, give or take a misprint."""
    leeway = 2 * Decimal(1).scaleb(-max(2, places_of(gross)))
    return any(abs(net * (100 + rate) / 100 - gross) <= leeway for rate in _USUAL_VAT_PERCENTS)


def _is_lump_sum(line: Line, unit: str, *, among_prices_per: bool) -> bool:
    """It says so, or it is a plain amount where the table's prices are per kW."""
    if not priced_per(unit) or priced_per(line.unit):
        return False
    is_amount = bool(line.unit) and (among_prices_per or not unit_fits(line.unit, unit))
    return line.says_lump_sum or (is_amount and unit_fits(line.unit, lump_sum_unit(unit)))


def _read(
    line: Line, cell: PriceCell, unit: str, mark: DecimalMark | None
) -> tuple[Pricing, Decimal | None]:
    try:
        pricing, price = read_price(cell.text, mark=mark)
    except Refusal as refusal:
        raise line.refusal(refusal, cell.column) from None
    if price and unit and cell.unit and not unit_fits(cell.unit, unit):
        raise line.refusal(f"{cell.unit} passt nicht zur Einheit {unit}.", cell.column)
    return pricing, price


def _sides(line: Line, read: list[tuple[Pricing, Decimal | None]], stated: Basis) -> PastedRow:
    if len(read) == 1 or (len(set(read)) == 1 and not read[0][1]):
        side = line.prices[0].side if read[0][1] else None
        return {"price" if side in (None, stated) else side.value: price_text(*read[0])}
    figures = [price for _, price in read if price is not None]
    if len(figures) < len(read):
        raise _several_columns(line)
    net, *grosses = sorted(figures, key=abs)
    said_net = {f for f, cell in zip(figures, line.prices, strict=True) if cell.side is Basis.NET}
    # Two years' prices may well be 5 or 7 % apart.
    are_named_otherwise = all(cell.heading and not cell.side for cell in line.prices)
    is_taxed = all(is_gross_of(net, gross) for gross in grosses)
    if are_named_otherwise or said_net - {net} or not is_taxed:
        raise _several_columns(line)
    texts = {Basis.NET: price_text(Pricing.FIXED, net)}
    if len(grosses) == 1:  # of several VAT rates, we cannot tell which holds on the first day
        texts[Basis.GROSS] = price_text(Pricing.FIXED, grosses[0])
    return {"price" if side is stated else side.value: text for side, text in texts.items()}


def _several_columns(line: Line) -> SeveralPriceColumns:
    message = str(line.refusal("Es ist unklar, welche Spalte der Preis ist."))
    return SeveralPriceColumns(message, [cell.column for cell in line.prices])
