"""The customers of a contract list: whom each row means, and what all their rows say together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from customers.exchange.customer_rows import ListedCustomer
from customers.exchange.customers import (
    NAME_PARTS,
    CustomerReader,
    customers_by_number,
    identity_of,
    is_someone_else,
    names_in,
    place_of,
)
from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.lists import ListEntry
from customers.exchange.own_columns import own_key
from customers.folding import comparable
from customers.models import Contract, Customer
from pricing.engine.errors import quoted

_ADDRESS_PARTS = ("street", "postcode", "city", "country")


@dataclass(frozen=True, kw_only=True)
class Mention:
    """A mention is one row's word on a customer."""

    line: ListLine  # as one of a customer list
    is_postal: bool  # or else its address is that of the site
    contract: Contract | None  # the stored one that the row names


@dataclass
class Holder:
    """A holder is one customer, with all the rows that mention them."""

    number: str
    known: Customer | None
    said: list[tuple[Mention, ListedCustomer]] = field(default_factory=list)


class HolderReader(CustomerReader):
    """This reader lets a customer stand on many rows, as long as those do not disagree."""

    def read_all(self, mentions: list[Mention]) -> None:
        """Fill `entries`, `faults` and `unsettled`, each by the position of a line."""
        self.entries: dict[int, ListEntry] = {}  # the lines of one customer share theirs
        self.faults: dict[int, LineFaults] = {}
        self.unsettled: set[int] = set()  # the lines of customers who have a fault
        self.open_batch([mention.line for mention in mentions])
        self._first_of_name: dict[str, ListLine] = {}
        named = {each.contract.customer.number for each in mentions if each.contract}
        self.stored |= customers_by_number(named - self.stored.keys())
        for holder in self._holders(mentions):
            try:
                entry = self._entry(holder)
            except LineFaults as faults:
                self.faults[holder.said[0][0].line.position] = faults
                self.unsettled.update(mention.line.position for mention, _ in holder.said)
                continue
            self.entries |= {mention.line.position: entry for mention, _ in holder.said}

    def _holders(self, mentions: list[Mention]) -> list[Holder]:
        holders: dict[str, Holder] = {}
        keys: dict[str, str] = {}  # by name and address, for the rows without a number
        for mention in sorted(mentions, key=lambda m: not (m.line["number"] or m.contract)):
            line = mention.line
            try:
                number = line.read("number", self.numbers[line.table].read)
                if skipped := self.entry_if_retired(line, number):
                    self.entries[line.position] = skipped
                    continue
                listed, known = self.identify(line, number)
            except LineFaults as faults:
                self.faults[line.position] = faults
                continue
            if mention.contract and not number:
                known = self.stored[mention.contract.customer.number]
            identity = identity_of(listed.customer)
            key = (known.number if known else number) or keys.get(identity, identity)
            keys.setdefault(identity, key)
            holders.setdefault(key, Holder(number, known)).said.append((mention, listed))
        return list(holders.values())

    def _entry(self, holder: Holder) -> ListEntry:
        first, _ = holder.said[0]
        notes = dict.fromkeys(each.note for _, each in holder.said if each.note)
        own = {each: text for _, listed in holder.said for each, text in listed.own.items()}
        own |= {
            each: text for _, listed in holder.said for each, text in listed.own.items() if text
        }
        merged = ListedCustomer(self._agreed(holder) | _address(holder), "; ".join(notes), own)
        merged.customer.number = holder.number
        known = holder.known
        is_renamed = known is not None and not names_in(known) & names_in(merged.customer)
        entry = self.entry_of(first.line, merged, known)
        if is_renamed and not (holder.number or entry.needs_confirming):
            # Only the contract ties this name to the customer, and it may have changed hands.
            note = f"Anderer Name. Ist das ein Eigentümerwechsel? {entry.note}"
            return replace(entry, note=note, needs_confirming=True)
        namesake = self._first_of_name.setdefault(comparable(merged.customer.name), first.line)
        if not (known or holder.number) and namesake is not first.line:
            note = f"Heißt wie der in {namesake.place}, wird mit dieser Anschrift aber ein eigener"
            return replace(entry, note="; ".join(filter(None, [note, entry.note])))
        return entry

    def _agreed(self, holder: Holder) -> dict[str, str]:
        """Return the fields but for the address. A row that leaves one empty has no say in it."""
        fields: dict[str, str] = {}
        first: dict[str, tuple[ListLine, str]] = {}
        for mention, listed in holder.said:
            line = mention.line
            fields = listed.fields | fields
            faults = {}
            for key, text, parts in _statements(mention, listed):
                earlier, its_text = first.setdefault(key, (line, text))
                if earlier is line:
                    fields |= parts
                elif _differ(key, text, its_text):
                    faults[key] = (
                        f"Derselbe Kunde steht in {earlier.place} mit {quoted(its_text)}, "
                        f"hier mit {quoted(text)}."
                    )
            if faults:
                self.faults[line.position] = line.faults(faults)
        return {name: text for name, text in fields.items() if name not in _ADDRESS_PARTS}


def _statements(
    mention: Mention, listed: ListedCustomer
) -> Iterator[tuple[str, str, Mapping[str, str]]]:
    """What a row states: the target to blame, the text to compare, and the fields it fills."""
    parts = {part: listed.fields[part] for part in NAME_PARTS}
    if name := " ".join(filter(None, parts.values())):
        yield "last_name", name, parts
    if mention.is_postal:
        yield "street", listed.customer.address, {}
    for key, text in listed.fields.items():
        is_default = key == "delivery" and not mention.line[key]
        if text and not is_default and key not in (*NAME_PARTS, *_ADDRESS_PARTS):
            yield key, getattr(text, "label", text), {key: text}
    yield from ((own_key(each), text, {}) for each, text in listed.own.items() if text)


def _differ(key: str, text: str, other: str) -> bool:
    if key in ("last_name", "street"):
        return comparable(text) != comparable(other)
    return text.casefold() != other.casefold()


def _address(holder: Holder) -> dict[str, str]:
    """A postal address counts. A site's counts for a known customer only if they live there."""
    known, said = holder.known, holder.said
    candidates = [listed for mention, listed in said if mention.is_postal]
    if known is None:
        candidates += [listed for _, listed in said]
    else:
        home = place_of(known)
        candidates += [listed for _, listed in said if place_of(listed.customer) == home]
        # The contract that was at their home has another address now.
        candidates += [each for m, each in said if m.contract and place_of(m.contract.site) == home]
        named = (listed for _, listed in said if listed.customer.name)
        candidates += [listed for listed in named if is_someone_else(known, listed.customer)]
    if not candidates:
        return {part: getattr(known, part) for part in _ADDRESS_PARTS}
    return {part: text for part, text in candidates[0].fields.items() if part in _ADDRESS_PARTS}
