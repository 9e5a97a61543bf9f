"""The customer's columns in a contract list, and the customer list that they amount to."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from customers.exchange.contract_columns import PLAIN_ADDRESS, guess_contract_columns
from customers.exchange.customer_columns import guess_customer_columns
from customers.exchange.lines import ListLine
from customers.exchange.tables import ListTable, Target, guess_by_headings
from pricing.common.imports.mapping import SKIP
from pricing.common.spreadsheets.columns import plain

ADDRESS_KEYS = (*PLAIN_ADDRESS, "address")  # which a customer and a site both have

_PREFIX = "customer "
_POSTAL = ("Kunde", "Kunden", "Rechnung", "Rechnungs", "Rechnungsanschrift", "Postanschrift")


def holder_key(key: str) -> str:
    """Return what a contract list calls a target of the customer list."""
    return "customer" if key == "number" else f"{_PREFIX}{key}"


def holder_groups(groups: Mapping[str, Sequence[Target]]) -> dict[str, Sequence[Target]]:
    """Return the targets of a customer list under their keys in a contract list."""
    return {
        title if title == "Kunde" else f"Kunde: {title}": [
            replace(each, key=holder_key(each.key)) for each in group if each.key != "number"
        ]
        for title, group in groups.items()
    }


def guess_both_columns(
    table: ListTable, targets: Sequence[Target], *, input_names: Collection[str]
) -> None:
    """Guess the contract's columns, and then the customer's `targets` among the rest."""
    guess_by_headings(table, _postal_targets())
    has_plain_street = table.free_column_headed(*PLAIN_ADDRESS["street"]) is not None
    if table.has(holder_key("street")) and not has_plain_street:
        # The postcode and the town belong with the street that they stand beside.
        plain_address = PLAIN_ADDRESS.items()
        guess_by_headings(table, (Target(holder_key(k), h[0], h) for k, h in plain_address))
    guess_contract_columns(table, input_names=input_names)
    table.guessed = {at: key for at, key in table.guessed.items() if key in table.known}
    view = _customer_table(table, targets, borrowed=())
    inputs = (at for at in view.free_columns if table.heading.cell(at) in input_names)
    view.chosen |= dict.fromkeys(inputs, SKIP)
    guess_customer_columns(view)
    for column, key in view.targets.items():
        # „Nr.“ may as well number the contracts, or just the rows.
        is_vague = key == "number" and plain(table.heading.cell(column)) in ("nr", "nummer")
        if key != SKIP and not is_vague:
            (table.chosen if column in table.chosen else table.guessed)[column] = holder_key(key)


class HolderTables:
    """These are one contract list read as a customer list, with either of its addresses."""

    def __init__(self, table: ListTable, targets: Sequence[Target]) -> None:
        self.postal = _customer_table(table, targets, borrowed=())
        self.at_site = _customer_table(table, targets, borrowed=ADDRESS_KEYS)
        self.has_postal_address = self.postal.has("street", "address", "post_box")
        self.has_site = table.has("street", "address")

    @property
    def most_complete(self) -> ListTable:
        """The one that has to have all the columns which a customer needs."""
        has_street = self.postal.has("street", "address")
        return self.postal if has_street or not self.has_site else self.at_site

    def line_for(self, line: ListLine) -> ListLine:
        """A row without a postal address has only that of its site."""
        postal = replace(line, table=self.postal)
        is_postal = not self.has_site or any(postal[key] for key in ADDRESS_KEYS)
        return postal if is_postal else replace(line, table=self.at_site)


def _customer_table(
    table: ListTable, targets: Sequence[Target], *, borrowed: Collection[str]
) -> ListTable:
    """The same rows, with the contract's columns skipped. The `borrowed` ones are the site's."""
    keys = {key if key in borrowed else holder_key(key): key for key in (t.key for t in targets)}
    chosen = {column: keys.get(key, SKIP) for column, key in table.targets.items()}
    return replace(table, known={each.key: each for each in targets}, chosen=chosen, guessed={})


def _postal_targets() -> Iterable[Target]:
    for key, headings in PLAIN_ADDRESS.items():
        spellings = [
            spelling
            for heading in headings
            for word in _POSTAL
            for spelling in (f"{word} {heading}", f"{heading} {word}", f"{heading} des {word}")
        ]
        if key == "street":
            spellings += ["Postanschrift", "Postadresse"]
        yield Target(holder_key(key), spellings[0], tuple(spellings))
