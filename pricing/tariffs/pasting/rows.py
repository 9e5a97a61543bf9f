"""Rows copied from a spreadsheet, sorted into the columns of one table in the editor."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import Row
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import DecimalMark, format_number
from pricing.engine.vat import Basis
from pricing.tariffs.bands import Band, measure_in, read_band
from pricing.tariffs.cells import read_price
from pricing.tariffs.pasting.lines import Headings, Line, first_price_in, is_price, split_cells
from pricing.tariffs.pasting.prices import PastedRow, is_gross_of, mark_of, read_prices

_LOWER_BOUNDS = (
    "Das sind Untergrenzen. Bitte kopieren Sie die Obergrenzen, bis zu denen ein Preis gilt."
)


def read_pasted_rows(
    text: str,
    *,
    options: Sequence[str] = (),
    stated: Basis = Basis.NET,
    unit: str = "",
    above: Decimal = Decimal(0),
) -> list[PastedRow]:
    """Return each row's texts for `up_to` and `price`, and a control figure `net` or `gross`.

    The columns are a bound (or "von" and "bis"), a price, and perhaps its gross. The first row
    begins at `above`. With `options`, the first column names one of them, and the result has one
    entry for each, in their order.
    """
    headings, rows = Headings(), split_cells(text)
    while rows and _is_heading(rows[0], options):
        headings.add(rows.pop(0))
    if not rows:
        first = "die Auswahl" if options else "die Obergrenze"
        raise Refusal(f"Bitte zwei Spalten kopieren: {first} und den Wert.")
    if not options and _has_lower_bounds(rows, above):
        lines = [replace(headings.line(row, 2), words=_upper_cell(row)) for row in rows]
    else:
        column = first_price_in(rows[0]) or 1
        lines = [headings.line(row, column) for row in rows]
        if re.search(r"\b(?:ab|von|über)\b", headings.above(0)) and lines[0].words[:1].isdigit():
            raise lines[0].refusal(_LOWER_BOUNDS)
    _refuse_unread(lines)
    if options:
        return _by_option(lines, read_prices(lines, stated=stated, unit=unit), options)
    counted_in = measure_in(f"{headings.above(0)} {headings.above(lines[0].prices[0].column - 1)}")
    return read_table(lines, stated=stated, unit=unit, counted_in=counted_in, above=above)


def holds_only_prices(text: str) -> bool:
    """Tell a column of prices, or a net and a gross column, from rows that begin with a bound."""
    lines = [Headings().line(row, 0) for row in split_cells(text)]
    if any(line.unread or not is_price(line.prices[0].text) for line in lines):
        return False
    for line in (line for line in lines if line.prices[1:] and not line.prices[0].unit):
        first, second = (read_price(cell.text, mark=",")[1] for cell in line.prices[:2])
        if first is not None and (second is None or not is_gross_of(first, second)):
            return False
    return True


def read_pasted_prices(text: str, *, stated: Basis, unit: str) -> list[PastedRow]:
    """Read a column of prices, or a net and a gross column, without bounds."""
    lines = [Headings().line(row, 0) for row in split_cells(text)]
    return read_prices(lines, stated=stated, unit=unit)


def read_table(
    lines: Sequence[Line],
    *,
    stated: Basis,
    unit: str,
    counted_in: str = "",
    above: Decimal = Decimal(0),
    mark: DecimalMark | None = None,
) -> list[PastedRow]:
    """Read lines that each have a band and a price. A bound keeps its unit: "50 MWh"."""
    prices = read_prices(lines, stated=stated, unit=unit, mark=mark)
    bands = _bands(lines, counted_in)
    table = list(zip(lines, bands, prices, strict=True))
    ends = [Decimal("Infinity") if band.upper is None else band.upper for band in bands]
    if all(end > next_end for end, next_end in pairwise(ends)):
        table.reverse()
    _refuse_gaps([(line, band) for line, band, _ in table], above)
    return [{"up_to": band.upper_text} | price for _, band, price in table]


def in_unit(rows: Sequence[PastedRow], unit: str) -> list[PastedRow]:
    """Give the bounds as plain numbers of `unit`. Where that fails, their own unit stays."""
    converted = [dict(row) for row in rows]
    for row in (row for row in converted if unit and row.get("up_to")):
        with suppress(Refusal):
            row["up_to"] = Band(None, read_band(row["up_to"]).upper_in(unit)).upper_text
    return converted


def _is_heading(row: Row, options: Sequence[str]) -> bool:
    """A row whose price cannot be read is no heading, so that it is not dropped unseen."""
    if first_price_in(row) is not None or plain(row.cell(0)) in map(plain, options):
        return False
    with suppress(Refusal):
        return read_band(row.cell(0)).upper is None
    return True


def _has_lower_bounds(rows: list[Row], above: Decimal) -> bool:
    """Whether each row's first cell takes up where the second cell of the row above ends."""
    if len(rows) < 2 or not is_price(rows[0].cell(2)):
        return False
    with suppress(Refusal):
        starts = [read_band(re.sub(r"^\D+", "", row.cell(0))).upper or 0 for row in rows]
        ends = [above, *(read_band(row.cell(1)).upper or 0 for row in rows[:-1])]
        return all(0 <= start - end <= 1 for start, end in zip(starts, ends, strict=True))
    return False


def _upper_cell(row: Row) -> str:
    """The last row may have a dash or a word in place of a bound."""
    return row.cell(1) if re.search(r"\d", row.cell(1)) else ""


def _refuse_unread(lines: Sequence[Line]) -> None:
    for line in (line for line in lines if line.unread):
        raise line.refusal(
            f"{quoted(line.unread[0])} lässt sich nicht zuordnen. "
            "Bitte nur Grenzen, Preise und Einheiten kopieren."
        )


def _bands(lines: Sequence[Line], counted_in: str) -> list[Band]:
    mark, bands = mark_of(line.words for line in lines), []
    for line in lines:
        try:
            bands.append(read_band(line.words, mark=mark))
        except Refusal as refusal:
            raise line.refusal(refusal, max(0, line.prices[0].column - 1)) from None
    units = {band.unit for band in bands} - {""}
    if len(units) > 1:
        raise lines[0].refusal(f"Die Grenzen wechseln die Einheit: {', '.join(sorted(units))}.")
    return [replace(band, unit=min(units, default=counted_in)) for band in bands]


def _refuse_gaps(table: Sequence[tuple[Line, Band]], above: Decimal) -> None:
    """A table stores only upper bounds, so each lower one must follow from the row above."""
    end = above
    for position, (line, band) in enumerate(table, start=1):
        is_last = position == len(table)
        if band.upper == 0 or (band.upper is None and band.lower is not None and not is_last):
            raise line.refusal(_LOWER_BOUNDS)
        if band.lower is not None and not 0 <= band.lower - end <= 1:
            raise line.refusal(
                f"Diese Zeile beginnt bei {format_number(band.lower)}, die Tabelle reicht davor "
                f"bis {format_number(end)}. Bitte ergänzen Sie, was dazwischen gilt."
            )
        end = end if band.upper is None else band.upper


def _by_option(
    lines: Sequence[Line], prices: list[PastedRow], options: Sequence[str]
) -> list[PastedRow]:
    known = [plain(option) for option in options]
    placed: list[PastedRow] = [{} for _ in options]
    for line, price in zip(lines, prices, strict=True):
        if plain(line.words) not in known:
            possible = ", ".join(options)
            raise line.refusal(
                f"{quoted(line.words)} steht nicht zur Wahl. Möglich ist: {possible}.", 0
            )
        position = known.index(plain(line.words))
        if placed[position]:
            raise line.refusal(f"{quoted(line.words)} steht schon weiter oben.", 0)
        placed[position] = price
    return placed
