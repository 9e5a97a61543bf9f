"""The term, the renewal and the notice period in the cells of a contract list."""

import re
from decimal import Decimal
from typing import Any

from customers.exchange.lines import ListLine
from pricing.common.spreadsheets.columns import plain
from pricing.common.spreadsheets.sheets import NumberCell
from pricing.engine.contracts.duration import NOTICE_DATES, Duration
from pricing.engine.errors import Refusal, quoted
from pricing.models.tariffs import NOTICE_PERIODS

NONE_AGREED, ANY_DAY = "keine", "jederzeit"
HIGHEST_COUNT = 600

_SPAN = re.compile(r"(\d{1,3}(?:[.,]\d{1,2})?) ?([^\W\d]+\.?)?")
_BEFORE_THE_DATE = re.compile(r",? ?\b(?:zum|auf das) ", re.IGNORECASE)
# What each unit is stored in, and how many of those it is.
_UNITS = {"mon": ("months", 1), "jahr": ("months", 12), "woch": ("weeks", 1), "tag": ("days", 1)}
_UNITS_IN_CELLS = re.compile(r"mon\w*|jahre?n?|wochen?|(?:kalender)?tage?n?")
_WORKING = re.compile(r"(?:werk|arbeits)tag", re.IGNORECASE)
_DATES = {
    **dict.fromkeys([ANY_DAY, NONE_AGREED, "laufzeitende", "vertragsende", "ablauf"], ""),
    **{plain(name): key for key, (name, _) in NOTICE_DATES.items()},
    **{"quartal": "quarter_end", "vierteljahresende": "quarter_end"},
    **{"kalenderjahresende": "year_end"},
}


def read_duration(line: ListLine) -> dict[str, Any]:
    """Return the fields of the duration that a line states. An empty cell states nothing."""
    stated: dict[str, Any] = {}
    for key in ("term_months", "renewal_months"):
        if line[key]:
            with line.blaming(key):
                _, stated[key] = _read_span(line[key], _heading(line, key), only_months=True)
            line.show_as_read(key, f"{stated[key]} Monate" if stated[key] else NONE_AGREED)
    if filled := [key for key in NOTICE_PERIODS if line[key]]:
        stated |= dict.fromkeys(NOTICE_PERIODS) | _notice(line, filled)
    if line["notice_to"]:
        with line.blaming("notice_to"):
            to_date = _read_date(line["notice_to"])
            if stated.setdefault("notice_to", to_date) != to_date:
                raise Refusal("Die Kündigungsfrist nennt einen anderen Termin.")
    return stated


def duration_cell(name: str, duration: Duration, *, usual: Duration) -> int | str | None:
    """Return a field as we export it. An empty cell would give a new contract the `usual` one."""
    if name == "notice_to":
        if duration.notice_to:
            return NOTICE_DATES[duration.notice_to][0]
        return ANY_DAY if usual.notice_to else None
    is_dropped = getattr(usual, name) and not (name in NOTICE_PERIODS and duration.notice_period())
    return getattr(duration, name) or (NONE_AGREED if is_dropped else None)


def _notice(line: ListLine, keys: list[str]) -> dict[str, Any]:
    notice: dict[str, Any] = {}
    for key in keys:
        with line.blaming(key):
            said = _read_notice(line[key], heading=_heading(line, key))
            if notice.keys() & NOTICE_PERIODS and said.keys() & NOTICE_PERIODS:
                raise Refusal("Die Kündigungsfrist steht schon in einer anderen Spalte.")
        line.show_as_read(key, Duration(**said).facts.get("Kündigungsfrist", NONE_AGREED))
        notice |= said
    return notice


def _read_notice(cell: str, *, heading: str) -> dict[str, Any]:
    span, *date = _BEFORE_THE_DATE.split(cell, maxsplit=1)
    unit, count = _read_span(span if date else cell, heading, only_months=False)
    notice: dict[str, Any] = {f"notice_{unit}": count} if count else {}
    return notice | {"notice_to": _read_date(date[0])} if date else notice


def _read_date(text: str) -> str:
    if (key := _DATES.get(plain(text).removeprefix("zum"))) is None:
        raise Refusal(
            f"{quoted(text)} ist kein Kündigungstermin. Möglich sind Monatsende, Quartalsende, "
            f"Jahresende und „{ANY_DAY}“."
        )
    return key


def _read_span(cell: str, heading: str, *, only_months: bool) -> tuple[str, int | None]:
    """The unit is that of the cell, of its format, or else of the heading."""
    if plain(cell) in ("", NONE_AGREED, "0", "ohne", "unbefristet"):
        return "months", None
    found = _SPAN.fullmatch(cell)
    own_unit = plain((found and found[2]) or (cell.unit if isinstance(cell, NumberCell) else ""))
    units = [unit for name, unit in _UNITS.items() if name in (own_unit or plain(heading))]
    # Working days are not the days that we count.
    is_unknown = not _UNITS_IN_CELLS.fullmatch(own_unit) if own_unit else _WORKING.search(heading)
    if not found or is_unknown or len(units) != 1 or (only_months and units[0][0] != "months"):
        example = "„2 Jahre“" if only_months else "„6 Wochen zum Quartalsende“"
        raise Refusal(f"Bitte {quoted(cell)} wie „24 Monate“ oder {example} schreiben.")
    (unit, factor), *_ = units
    count = Decimal(found[1].replace(",", ".")) * factor
    if count % 1 or not 1 <= count <= HIGHEST_COUNT:
        whole = "Monate" if only_months else "Monate, Wochen oder Tage"
        raise Refusal(f"Möglich sind 1 bis {HIGHEST_COUNT} ganze {whole}.")
    return unit, int(count)


def _heading(line: ListLine, key: str) -> str:
    """A column that was assigned to weeks or days counts in those, unless it names a unit."""
    heading = line.table.heading.cell(line.table.columns[key][0])
    has_unit = any(name in plain(heading) for name in _UNITS)
    return heading if has_unit or key.endswith("_months") else line.table.known[key].label
