"""The cells of one line of a contract list that mean the same under every tariff."""

import re
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from customers.exchange.addresses import ListedAddress, read_address
from customers.exchange.cells import RecordNumbers, check_texts, one_line, read_date, read_end
from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable
from customers.models import Contract, Customer, Site
from pricing.common.spreadsheets.columns import column_order, plain
from pricing.common.spreadsheets.sheets import NumberCell
from pricing.engine.errors import Refusal, quoted
from pricing.models.tariffs import DURATION_FIELDS

NO_MONTHS = "keine"
MOST_MONTHS = 600

_DAYS = ("version", "starts_on", "valid_from", "bases_since", "term_starts_on")
_LAST_DAYS = ("ends_on", "discounts_end_on")
_SPAN = re.compile(r"(\d{1,3}(?:[.,]\d{1,2})?) ?(Mon\w*\.?|Jahre?)?", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class ContractRow:
    """A contract row holds what a line says before its tariff is known."""

    number: str = ""
    customer: str = ""
    tariff: str = ""
    version: date | None = None
    starts_on: date | None = None
    ends_on: date | None = None
    valid_from: date | None = None
    bases_since: date | None = None
    discounts_end_on: date | None = None
    term_starts_on: date | None = None
    months: dict[str, int | None]  # those fields of the duration whose cell is filled
    site: ListedAddress  # its `extra` is the site's label


class ContractRowReader:
    """This reads the rows of one table, whose columns settle how numbers and dates are written."""

    def __init__(self, table: ListTable) -> None:
        self.numbers = RecordNumbers(table.cells_of("number"), Contract)
        self.customer_numbers = RecordNumbers(table.cells_of("customer"), Customer)
        order = column_order(set(table.cells_of(*_DAYS, *_LAST_DAYS)))
        self._readers: dict[str, Any] = {
            "number": self.numbers.read,
            "customer": self.customer_numbers.read,
            "tariff": one_line,
            **dict.fromkeys(_DAYS, partial(read_date, order=order)),
            **dict.fromkeys(_LAST_DAYS, partial(read_end, order=order)),
        }

    def read(self, line: ListLine) -> ContractRow:
        values = line.read_all(self._readers)
        for key in _LAST_DAYS:
            line.show_as_read(key, values.get(key) or "offen")
        months = {key: _months(line, key) for key in DURATION_FIELDS if line[key]}
        return ContractRow(**values, months=months, site=_site(line))


def _site(line: ListLine) -> ListedAddress:
    site = read_address(line)
    site = replace(site, extra=one_line(line["label"]) or site.extra)
    texts = {"street": site.street, "postcode": site.postcode, "city": site.city}
    check_texts(line, Site, {key: text for key, text in texts.items() if text})
    check_texts(line, Site, {"label": site.extra})
    return site


def _months(line: ListLine, key: str) -> int | None:
    heading = line.table.heading.cell(line.table.columns[key][0])
    months = line.read(key, partial(_read_months, heading=heading))
    line.show_as_read(key, f"{months} Monate" if months else NO_MONTHS)
    return months


def _read_months(cell: str, *, heading: str) -> int | None:
    if plain(cell) in (NO_MONTHS, "0", "ohne", "unbefristet"):
        return None
    found = _SPAN.fullmatch(cell)
    format_unit = cell.unit if isinstance(cell, NumberCell) else ""
    unit = plain((found and found[2]) or format_unit or heading)
    if not found or ("mon" in unit) == ("jahr" in unit):
        raise Refusal(f"Bitte {quoted(cell)} wie „24 Monate“ oder „2 Jahre“ schreiben.")
    months = Decimal(found[1].replace(",", ".")) * (12 if "jahr" in unit else 1)
    if months % 1 or not 1 <= months <= MOST_MONTHS:
        raise Refusal(f"Möglich sind 1 bis {MOST_MONTHS} ganze Monate.")
    return int(months)
