"""One list for both: each row is a contract, and also says who its customer is."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from customers.exchange.contract_rows import ContractRow
from customers.exchange.contracts import ContractReader
from customers.exchange.customer_columns import missing_customer_targets
from customers.exchange.customers import place_of
from customers.exchange.holder_columns import (
    HolderTables,
    guess_both_columns,
    holder_groups,
    holder_key,
)
from customers.exchange.holders import HolderReader, Mention
from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.lists import ListEntry, RowOutcome, summary_of
from customers.exchange.tables import ListTable, Target
from customers.models import Contract, Customer
from customers.numbering import CONTRACT_PREFIX, CUSTOMER_PREFIX, other_spellings, retired_numbers
from pricing.common.batches import batches
from pricing.common.staleness import fingerprint


class CombinedReader(ContractReader):
    """This reader settles all customers first, and then reads the contracts as usual."""

    number_prefixes = (CUSTOMER_PREFIX, CONTRACT_PREFIX)
    max_rows = 50_000  # since all customers are in memory at once

    def __init__(self, *, tariff: str = "") -> None:
        super().__init__(tariff=tariff)
        self.holders = HolderReader()
        self.holder_tables: dict[ListTable, HolderTables] = {}
        self.customer_entries: list[ListEntry] = []
        self._reported: set[ListLine] = set()  # the first lines of customers that a row has shown
        self._only_customer_changed = 0  # a count of rows

    @property
    def target_groups(self) -> dict[str, Sequence[Target]]:
        groups = super().target_groups
        groups["Vertrag"] = [each for each in groups["Vertrag"] if each.key != "name"]
        return groups | holder_groups(self.holders.target_groups)

    def guess_columns(self, table: ListTable) -> None:
        self.guess_own_columns(table)
        guess_both_columns(table, self.holders.targets, input_names=self.versions.input_names)
        self.holder_tables[table] = HolderTables(table, self.holders.targets)

    def missing_targets(self, table: ListTable) -> list[str]:
        of_customer = missing_customer_targets(self.holder_tables[table].most_complete)
        of_contract = [key for key in super().missing_targets(table) if key != "customer"]
        return [*map(holder_key, of_customer), *of_contract]

    def open_table(self, table: ListTable) -> None:
        super().open_table(table)
        tables, self.holders.outline = self.holder_tables[table], self.outline
        self.holders.open_table(tables.postal)
        self.holders.open_table(tables.at_site)
        if not tables.has_postal_address:
            self.outline.note(
                "Die Liste hat je Zeile eine Anschrift. Sie gilt für die Lieferstelle, und ein "
                "neuer Kunde bekommt die seiner ersten Zeile."
            )

    def open_list(self, lines: list[ListLine], *, saves: bool) -> str:
        self.holders.read_all(self._mentions(lines))
        by_first_line = {entry.line: entry for entry in self.holders.entries.values()}
        entries = sorted(by_first_line.values(), key=lambda entry: entry.line.position)
        self.customer_entries = entries
        if saves:
            self.holders.save_batch(entries)
        else:
            # Sites are told apart by their customer's key, which a dry run has to make up.
            for count, entry in enumerate(entries, start=1):
                if entry.outcome == RowOutcome.NEW:
                    entry.record.pk = -count
        return fingerprint([(entry.line.position, entry.outcome, entry.note) for entry in entries])

    def open_batch(self, lines: list[ListLine]) -> None:
        super().open_batch(lines)
        customers = filter(None, map(self._customer, lines))
        self.known.adopt({_handle(customer): customer for customer in customers})
        self.load_occupancies(self.known.postcodes)

    def read_row(self, line: ListLine) -> ContractRow:
        row = super().read_row(line)
        if (customer := self._customer(line)) is None:
            return row
        if customer.country and row.site.postcode == customer.postcode.zfill(5):
            row = replace(row, site=replace(row.site, postcode=customer.postcode))
        return replace(row, customer=_handle(customer))

    def entry_for(self, line: ListLine) -> ListEntry | None:
        if faults := self.holders.faults.get(line.position):
            raise faults
        if line.position in self.holders.unsettled:
            return None  # another of the customer's rows has the fault
        entry, holder = super().entry_for(line), self.holders.entries.get(line.position)
        if entry is None or holder is None or entry.outcome == RowOutcome.SKIPPED:
            return entry
        notes = [entry.note, self._address_note(entry)]
        if holder.line not in self._reported:
            self._reported.add(holder.line)
            notes.insert(0, holder.note and f"Kunde: {holder.note}")
            if entry.outcome == RowOutcome.UNCHANGED and holder.outcome == RowOutcome.CHANGED:
                entry = replace(entry, outcome=RowOutcome.CHANGED)
                self._only_customer_changed += 1
            if holder.needs_confirming:
                entry = replace(entry, needs_confirming=True)
        return replace(entry, note="; ".join(filter(None, notes)))

    def close_table(self, table: ListTable) -> dict[int, str]:
        self.holders.close_table(table)
        return super().close_table(table)

    def summary(self, counts: Counter[RowOutcome]) -> str:
        customers = Counter(entry.outcome for entry in self.customer_entries)
        contracts = counts.copy()
        contracts[RowOutcome.CHANGED] -= self._only_customer_changed
        contracts[RowOutcome.UNCHANGED] += self._only_customer_changed
        return f"Verträge {summary_of(contracts)}; Kunden {summary_of(customers)}"

    def preview(self, entry: ListEntry) -> list[str]:
        number, name, *rest = super().preview(entry)
        if entry.record and (customer := self._customer(entry.line)):
            is_new = self.holders.entries[entry.line.position].outcome == RowOutcome.NEW
            details = filter(None, [customer.number, "neu" if is_new else ""])
            name = f"{customer.name} ({', '.join(details)})"
            if place_of(customer) != place_of(entry.record.contract.site):
                name += f", {customer.address}"
        return [number, name, *rest]

    def _customer(self, line: ListLine) -> Customer | None:
        entry = self.holders.entries.get(line.position)
        return entry.record if entry else None

    def _address_note(self, entry: ListEntry) -> str:
        line, contract = entry.line, entry.record.contract
        tables = self.holder_tables[line.table]
        has_one_address = tables.line_for(line).table is tables.at_site
        is_elsewhere = place_of(contract.site) != place_of(contract.customer)
        if entry.outcome == RowOutcome.NEW and has_one_address and is_elsewhere:
            return f"Die Anschrift des Kunden bleibt {contract.customer.address}"
        return ""

    def _mentions(self, lines: list[ListLine]) -> list[Mention]:
        """An erased contract's row is left out, or it would bring its customer back."""
        numbers = {
            line: self.row_readers[line.table].numbers.lenient(line["number"]) for line in lines
        }
        spellings = other_spellings(numbers.values(), model=Contract, prefix=CONTRACT_PREFIX)
        wanted = set(numbers.values()).union(*spellings.values())
        erased = retired_numbers(wanted, prefix=CONTRACT_PREFIX)
        stored: dict[str, Contract] = {}
        for batch in batches(wanted):
            contracts = Contract.objects.select_related("customer", "site")
            stored |= contracts.in_bulk(batch, field_name="number")
        mentions = []
        for line, number in numbers.items():
            meant = spellings.get(number, [number])
            if number in erased or (not line["customer"] and erased.keys() >= set(meant)):
                continue
            tables = self.holder_tables[line.table]
            own_line = tables.line_for(line)
            with suppress(LineFaults):  # `import_list` reports them
                line.check_cells()
                mentions.append(
                    Mention(
                        line=own_line,
                        is_postal=own_line.table is tables.postal,
                        contract=stored.get(meant[0]) if len(meant) == 1 else None,
                    )
                )
        return mentions


def _handle(customer: Customer) -> str:
    """What a row calls its customer, who has no number yet if new in a dry run."""
    return customer.number or f"neu {customer.pk}"
