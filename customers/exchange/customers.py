"""The customer list: which stored customer a line means, and what it changes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from customers.exchange.cells import RecordNumbers, bare_number
from customers.exchange.changes import change_fields
from customers.exchange.customer_columns import (
    TARGET_GROUPS,
    guess_customer_columns,
    missing_customer_targets,
)
from customers.exchange.customer_rows import ListedCustomer, read_customer
from customers.exchange.lines import LineFaults, ListLine, SeenLines
from customers.exchange.lists import ListEntry, ListReader, RowOutcome, records_of
from customers.exchange.names import without_titles
from customers.exchange.tables import ListTable, Target
from customers.folding import comparable
from customers.models import Customer
from customers.numbering import CUSTOMER_PREFIX, retired_numbers
from customers.operations import create_customers, update_customers
from customers.rules import customer_faults
from pricing.common.batches import batches
from pricing.engine.numbers import format_number

_NAME_PARTS = ("company", "first_name", "last_name")


class CustomerReader(ListReader):
    """This reader knows a customer by number, or else by name and address."""

    number_prefix = CUSTOMER_PREFIX
    preview_headings = ("Kundennummer", "Name", "Anschrift")

    def __init__(self) -> None:
        self.numbers: dict[ListTable, RecordNumbers] = {}
        self.seen = SeenLines("Dieser Kunde")
        self.namesakes = Namesakes()

    @property
    def target_groups(self) -> dict[str, Sequence[Target]]:
        return TARGET_GROUPS

    def guess_columns(self, table: ListTable) -> None:
        guess_customer_columns(table)

    def missing_targets(self, table: ListTable) -> list[str]:
        return missing_customer_targets(table)

    def open_table(self, table: ListTable) -> None:
        self.numbers[table] = RecordNumbers(table.cells_of("number"), Customer)
        self.outline.note(self.numbers[table].note)
        if creditors := _drop_creditors(table):
            self.outline.note(
                f"Kreditoren sind keine Kunden und werden ausgelassen: {format_number(creditors)} "
                "Konten, die mit 7, 8 oder 9 beginnen."
            )

    def open_batch(self, lines: list[ListLine]) -> None:
        numbers = {line: self.numbers[line.table].lenient(line["number"]) for line in lines}
        self.stored = _by_number(numbers.values())
        self.retired = retired_numbers(numbers.values(), prefix=CUSTOMER_PREFIX)
        self.listed: dict[ListLine, ListedCustomer] = {}
        for line in lines:
            with suppress(LineFaults):  # `entry_for` reports them
                self.listed[line] = read_customer(line, known=self.stored.get(numbers[line]))
        self.namesakes.load({listed.customer.postcode for listed in self.listed.values()})
        self.stored |= _by_number(
            _same_among(self.namesakes.numbers_of(listed.customer), numbers[line])
            for line, listed in self.listed.items()
            if numbers[line] not in self.stored
        )

    def entry_for(self, line: ListLine) -> ListEntry | None:
        number = line.read("number", self.numbers[line.table].read)
        if retired := self.retired.get(number):
            heir = retired.merged_into
            note = f"Ist im Kunden {heir.number} aufgegangen" if heir else "Wurde gelöscht"
            return ListEntry(line, RowOutcome.SKIPPED, None, note)
        listed = self.listed.get(line) or read_customer(line, known=self.stored.get(number))
        customer = listed.customer
        customer.number = number
        namesakes = () if number in self.stored else self.namesakes.numbers_of(customer)
        known = self.stored.get(_same_among(namesakes, number) or number)
        key = (known or customer).number or _identity(customer)
        if self.seen.is_repeat(line, key=key, content=listed.fields):
            return None
        if known and known.is_blocked:
            return ListEntry(
                line, RowOutcome.UNCHANGED, known, "Ist gesperrt und bleibt, wie er ist"
            )
        changes = _apply(listed, known, line) if known else []
        if faults := customer_faults(known or customer):
            raise line.faults(faults)
        notes = [*changes, listed.note]
        if namesakes and not known:
            notes.append(f"Gleicher Name und Anschrift wie Kunde {namesakes[0]}")
        outcome = RowOutcome.of(is_known=known is not None, has_changed=bool(changes))
        return ListEntry(line, outcome, known or customer, "; ".join(filter(None, notes)))

    def save_batch(self, entries: list[ListEntry]) -> None:
        update_customers(customers=records_of(entries, RowOutcome.CHANGED))
        create_customers(customers=records_of(entries, RowOutcome.NEW))

    def preview(self, entry: ListEntry) -> list[str]:
        if (customer := entry.record) is None:
            return [entry.line["number"], "", ""]
        address = ", ".join(filter(None, [customer.address, customer.country]))
        return [customer.number, customer.name, address]


class Namesakes:
    """This index finds the stored customers who have a given name and address.

    Each postcode is loaded once, before the import has saved anyone under it.
    """

    def __init__(self) -> None:
        self._postcodes: set[str] = set()
        self._numbers: dict[str, tuple[str, ...]] = {}

    def load(self, postcodes: set[str]) -> None:
        for known in _stored("postcode", postcodes - self._postcodes):
            identity = _identity(known)
            self._numbers[identity] = (*self._numbers.get(identity, ()), known.number)
        self._postcodes |= postcodes

    def numbers_of(self, customer: Customer) -> tuple[str, ...]:
        return self._numbers.get(_identity(customer), ()) if self._numbers else ()


def _stored(field: str, values: Iterable[str]) -> Iterator[Customer]:
    for batch in batches(values):
        found = Customer.objects.filter(**{f"{field}__in": batch})
        yield from found.order_by("pk").iterator()


def _by_number(numbers: Iterable[str]) -> dict[str, Customer]:
    return {known.number: known for known in _stored("number", set(numbers) - {""})}


def _identity(customer: Customer) -> str:
    parts = (without_titles(customer.name), customer.street, customer.postcode)
    return "|".join(map(comparable, parts))


def _same_among(namesakes: Sequence[str], number: str) -> str:
    """The namesake that a line means if it has no number, or one that lost its leading zeros."""
    alike = (
        known for known in namesakes if not number or bare_number(known) == bare_number(number)
    )
    return next(alike, "")


def _apply(listed: ListedCustomer, known: Customer, line: ListLine) -> list[str]:
    """Write a line's fields into the stored customer, and describe each change."""
    fields = listed.fields
    has_all_parts = all(part in line for part in _NAME_PARTS)
    if known.name == listed.customer.name and not has_all_parts:
        # A clerk's division of the name, and a firm's contact person, beat our guess.
        fields = {name: new for name, new in fields.items() if name not in _NAME_PARTS}
    return change_fields(known, fields)


def _drop_creditors(table: ListTable) -> int:
    """DATEV keeps suppliers in the same file as customers, under accounts from 70000."""
    is_datev = any(row.cell(0) in ("EXTF", "DTVF") for row in table.titles)
    if not is_datev or table.heading.cell(0) != "Konto":
        return 0
    count = len(table.rows)
    table.rows = [row for row in table.rows if not row.cell(0).startswith(("7", "8", "9"))]
    return count - len(table.rows)
