"""The cells of one line of a contract list that mean the same under every tariff."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any

from customers.exchange.addresses import ListedAddress, read_address
from customers.exchange.cells import RecordNumbers, check_texts, one_line, read_date, read_end
from customers.exchange.durations import read_duration
from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable
from customers.models import Contract, Customer, Site
from pricing.common.spreadsheets.columns import column_order

_DAYS = ("version", "starts_on", "valid_from", "bases_since", "term_starts_on")
_LAST_DAYS = ("ends_on", "discounts_end_on")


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
    duration: dict[str, Any]  # those of its fields that the line states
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
        return ContractRow(**values, duration=read_duration(line), site=_site(line))


def _site(line: ListLine) -> ListedAddress:
    site = read_address(line)
    site = replace(site, extra=one_line(line["label"]) or site.extra)
    texts = {"street": site.street, "postcode": site.postcode, "city": site.city}
    check_texts(line, Site, {key: text for key, text in texts.items() if text})
    check_texts(line, Site, {"label": site.extra})
    return site
