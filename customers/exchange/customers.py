"""The customer list: which stored customer a line means, and what it changes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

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
from customers.exchange.names import bare_name
from customers.exchange.own_columns import OwnColumns, change_own_fields
from customers.exchange.tables import ListTable, Target
from customers.folding import comparable
from customers.models import Customer, Site
from customers.numbering import CUSTOMER_PREFIX, ambiguous, other_spellings, retired_numbers
from customers.operations import create_customers, update_customers
from customers.rules import customer_faults
from pricing.common.batches import batches
from pricing.engine.numbers import format_number

NUMBERS_NAMED = 10
NAME_PARTS = ("company", "first_name", "last_name")


class CustomerReader(ListReader):
    """This reader knows a customer by number, or else by name and address."""

    number_prefixes = (CUSTOMER_PREFIX,)
    preview_headings = ("Kundennummer", "Name", "Anschrift")

    def __init__(self) -> None:
        self.numbers: dict[ListTable, RecordNumbers] = {}
        self.listed_numbers: set[str] = set()
        self.seen = SeenLines("Dieser Kunde")
        self.namesakes = Namesakes()
        self.own_columns = OwnColumns(Customer)
        self.replaced: list[str] = []  # the numbers that get another name and another address

    @property
    def target_groups(self) -> dict[str, Sequence[Target]]:
        return TARGET_GROUPS | {"Eigene Felder": self.own_columns.targets}

    def guess_columns(self, table: ListTable) -> None:
        guess_customer_columns(table)

    def missing_targets(self, table: ListTable) -> list[str]:
        return missing_customer_targets(table)

    def open_table(self, table: ListTable) -> None:
        self.numbers[table] = RecordNumbers(table.cells_of("number"), Customer)
        self.listed_numbers.update(map(self.numbers[table].lenient, table.cells_of("number")))
        self.outline.note(self.numbers[table].note)
        if creditors := _drop_creditors(table):
            self.outline.note(
                f"Kreditoren sind keine Kunden und werden ausgelassen: {format_number(creditors)} "
                "Konten, die mit 7, 8 oder 9 beginnen."
            )

    def close_table(self, table: ListTable) -> dict[int, str]:
        if self.replaced:
            more = format_number(len(self.replaced) - NUMBERS_NAMED)
            rest = f" und {more} weitere" if len(self.replaced) > NUMBERS_NAMED else ""
            self.outline.note(
                "Achtung: Diese Kundennummern haben in der Liste einen anderen Namen und eine "
                f"andere Anschrift als bisher: {', '.join(self.replaced[:NUMBERS_NAMED])}{rest}. "
                "Die Briefe zu ihren Verträgen gehen nach dem Import dorthin."
            )
        return {}

    def open_batch(self, lines: list[ListLine]) -> None:
        numbers = {line: self.numbers[line.table].lenient(line["number"]) for line in lines}
        spellings = other_spellings(numbers.values(), model=Customer, prefix=CUSTOMER_PREFIX)
        # A list that has both 00706 and 706 tells them apart.
        self.spellings = {
            number: [each for each in others if each not in self.listed_numbers]
            for number, others in spellings.items()
        }
        wanted = set(numbers.values()).union(*self.spellings.values())
        self.stored = customers_by_number(wanted)
        self.retired = retired_numbers(wanted, prefix=CUSTOMER_PREFIX)
        self.listed: dict[ListLine, ListedCustomer] = {}
        for line in lines:
            with suppress(LineFaults):  # `entry_for` reports them
                self.listed[line] = self._read(line, numbers[line])
        self.namesakes.load({listed.customer.postcode for listed in self.listed.values()})
        self.stored |= customers_by_number(
            _same_among(self.namesakes.numbers_of(listed.customer), numbers[line])
            for line, listed in self.listed.items()
            if numbers[line] not in self.stored
        )

    def entry_for(self, line: ListLine) -> ListEntry | None:
        number = line.read("number", self.numbers[line.table].read)
        if skipped := self.entry_if_retired(line, number):
            return skipped
        listed, known = self.identify(line, number)
        key = known.number if known else number or identity_of(listed.customer)
        if self.seen.is_repeat(line, key=key, content=(listed.fields, listed.own)):
            return None
        return self.entry_of(line, listed, known)

    def entry_if_retired(self, line: ListLine, number: str) -> ListEntry | None:
        spellings = self.spellings.get(number) or [number]
        if not all(each in self.retired for each in spellings):
            return None
        heir = self.retired[spellings[0]].merged_into
        note = f"Ist im Kunden {heir.number} aufgegangen" if heir else "Wurde gelöscht"
        return ListEntry(line, RowOutcome.SKIPPED, None, note)

    def identify(self, line: ListLine, number: str) -> tuple[ListedCustomer, Customer | None]:
        """Return what a line says, and the stored customer whom it means."""
        listed = self.listed.get(line) or self._read(line, number)
        listed.customer.number = number
        with line.blaming("number"):
            return listed, self._known(listed.customer)

    def entry_of(self, line: ListLine, listed: ListedCustomer, known: Customer | None) -> ListEntry:
        customer = listed.customer
        if known and known.is_blocked:
            return ListEntry(
                line, RowOutcome.UNCHANGED, known, "Ist gesperrt und bleibt, wie er ist"
            )
        is_replaced = known is not None and is_someone_else(known, customer)
        changes = _apply(listed, known, line) if known else []
        if faults := customer_faults(known or customer):
            raise line.faults(faults)
        notes = [*changes, listed.note] if known else [listed.note, self._likeness(customer)]
        if known and is_replaced:
            self.replaced.append(known.number)
            notes.insert(0, "Anderer Name und andere Anschrift")
        outcome = RowOutcome.of(is_known=known is not None, has_changed=bool(changes))
        note = "; ".join(filter(None, notes))
        return ListEntry(line, outcome, known or customer, note, needs_confirming=is_replaced)

    def save_batch(self, entries: list[ListEntry]) -> None:
        update_customers(customers=records_of(entries, RowOutcome.CHANGED))
        create_customers(customers=records_of(entries, RowOutcome.NEW))

    def preview(self, entry: ListEntry) -> list[str]:
        if (customer := entry.record) is None:
            return [entry.line["number"], "", ""]
        address = ", ".join(filter(None, [customer.address, customer.country]))
        return [customer.number, customer.name, address]

    def _read(self, line: ListLine, number: str) -> ListedCustomer:
        likely, *_ = self.spellings.get(number) or [number]
        listed = read_customer(line, known=self.stored.get(likely))
        return replace(listed, own=self.own_columns.read(line))

    def _known(self, listed: Customer) -> Customer | None:
        """With other leading zeros, a number needs the name or the address to bear it out."""
        if known := self.stored.get(listed.number):
            return known
        if number := _same_among(self.namesakes.numbers_of(listed), listed.number):
            return self.stored[number]
        alike = [each for each in self._alike(listed.number) if not is_someone_else(each, listed)]
        if len(alike) > 1:
            raise ambiguous(listed.number, [each.number for each in alike])
        return alike[0] if alike else None

    def _alike(self, number: str) -> list[Customer]:
        return [self.stored[each] for each in self.spellings.get(number, []) if each in self.stored]

    def _likeness(self, new: Customer) -> str:
        """Name the stored customer for whom a new one could be taken."""
        if namesakes := self.namesakes.numbers_of(new):
            return f"Gleicher Name und Anschrift wie Kunde {namesakes[0]}"
        alike = self._alike(new.number)
        return f"Ähnliche Nummer wie Kunde {alike[0].number}, {alike[0].name}" if alike else ""


class Namesakes:
    """This index finds the stored customers who have a given name and address.

    Each postcode is loaded once, before the import has saved anyone under it.
    """

    def __init__(self) -> None:
        self._postcodes: set[str] = set()
        self._numbers: dict[str, tuple[str, ...]] = {}

    def load(self, postcodes: set[str]) -> None:
        for known in _stored("postcode", postcodes - self._postcodes):
            identity = identity_of(known)
            self._numbers[identity] = (*self._numbers.get(identity, ()), known.number)
        self._postcodes |= postcodes

    def numbers_of(self, customer: Customer) -> tuple[str, ...]:
        return self._numbers.get(identity_of(customer), ()) if self._numbers else ()


def _stored(field: str, values: Iterable[str]) -> Iterator[Customer]:
    for batch in batches(values):
        found = Customer.objects.filter(**{f"{field}__in": batch})
        yield from found.order_by("pk").iterator()


def customers_by_number(numbers: Iterable[str]) -> dict[str, Customer]:
    return {known.number: known for known in _stored("number", set(numbers) - {""})}


def identity_of(customer: Customer) -> str:
    parts = (bare_name(customer.name), customer.street, customer.postcode)
    return "|".join(map(comparable, parts))


def is_someone_else(known: Customer, listed: Customer) -> bool:
    """People marry and people move, but both at once looks like a list with other numbers."""
    return place_of(known) != place_of(listed) and not names_in(known) & names_in(listed)


def place_of(record: Customer | Site) -> tuple[str, str]:
    return comparable(record.street), comparable(record.postcode)


def names_in(customer: Customer) -> set[str]:
    """A list without a second person names only one of two holders."""
    holders = [] if customer.company else [holder.name for holder in customer.holders]
    return {comparable(bare_name(name)) for name in (customer.name, *holders)}


def _same_among(namesakes: Sequence[str], number: str) -> str:
    """The namesake that a line means if it has no number, or one that lost its leading zeros."""
    alike = (
        known for known in namesakes if not number or bare_number(known) == bare_number(number)
    )
    return next(alike, "")


def _apply(listed: ListedCustomer, known: Customer, line: ListLine) -> list[str]:
    """Write a line's fields into the stored customer, and describe each change."""
    fields = listed.fields
    has_all_parts = all(part in line for part in NAME_PARTS)
    if known.name == listed.customer.name and not has_all_parts:
        # A clerk's division of the name, and a firm's contact person, beat our guess.
        fields = {name: new for name, new in fields.items() if name not in NAME_PARTS}
    return change_fields(known, fields) + change_own_fields(known, listed.own)


def _drop_creditors(table: ListTable) -> int:
    """DATEV keeps suppliers in the same file as customers, under accounts from 70000."""
    is_datev = any(row.cell(0) in ("EXTF", "DTVF") for row in table.titles)
    if not is_datev or table.heading.cell(0) != "Konto":
        return 0
    count = len(table.rows)
    table.rows = [row for row in table.rows if not row.cell(0).startswith(("7", "8", "9"))]
    return count - len(table.rows)
