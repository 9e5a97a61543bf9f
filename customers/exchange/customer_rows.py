"""From one line of a customer list to the fields of a customer."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from customers.exchange.addresses import ListedAddress, read_address
from customers.exchange.cells import check_texts, one_line
from customers.exchange.countries import country_name
from customers.exchange.customer_columns import BUSINESS, SECOND
from customers.exchange.lines import ListLine
from customers.exchange.names import read_name
from customers.models import Customer, Delivery, OwnField, Salutation
from pricing.common.spreadsheets.columns import plain
from pricing.engine.errors import Refusal, quoted

_DELIVERIES = {
    **dict.fromkeys(["", "post", "brief", "papier", "perpost"], Delivery.POST),
    **dict.fromkeys(["email", "mail", "peremail", "digital"], Delivery.EMAIL),
}
_FURTHER_VALUES = re.compile(r" ?::: .*")  # as Google joins them
_BRACKETED_EMAIL = re.compile(r"<([^<>@]+@[^<>@]+)>")
_BETWEEN_EMAILS = re.compile(r"[;,|/]|:::|\([^()@]*\)| (?:und|oder|bzw\.|&|\+|-) ")


@dataclass(frozen=True)
class ListedCustomer:
    """A listed customer holds the fields that a line gives. All others stay as they are."""

    fields: dict[str, str]
    note: str
    own: dict[OwnField, str] = field(default_factory=dict)

    @cached_property
    def customer(self) -> Customer:
        """A new customer with these fields."""
        own = {each.key: text for each, text in self.own.items() if text}
        return Customer(**self.fields, own_fields=own)


def read_customer(line: ListLine, *, known: Customer | None) -> ListedCustomer:
    """Read a line. `known` is the customer who is stored under its number."""
    name = read_name(line)
    address = _address(line, is_firm=bool(name.company), is_abroad=bool(known and known.country))
    email, email_note = _email(line["email"], stored=known.email if known else "")
    fields = {
        **{"company": name.company, "first_name": name.first_name, "last_name": name.last_name},
        **{"street": address.street, "postcode": address.postcode, "city": address.city},
    }
    # Another column may yield these too, but only their own can clear them.
    optional = {
        "salutation": name.salutation,
        "title": name.title,
        "country": address.country,
        "address_extra": one_line(line["address_extra"]) or address.extra,
        "email": email,
        "phone": first_value(line["phone"]),
        "notes": str(line["notes"]),
    }
    if any(key.startswith(SECOND) for key in line.table.columns):
        fields |= _second_holder(line, first_last_name=name.last_name)
    fields |= {key: text for key, text in optional.items() if text or key in line}
    if known and known.country and country_name(known.country) == address.country != "":
        fields["country"] = known.country
    check_texts(line, Customer, fields)
    note = "; ".join(filter(None, [address.note, email_note]))
    return ListedCustomer(fields | line.read_all({"delivery": read_delivery}), note)


def read_delivery(text: str) -> Delivery:
    if plain(text) not in _DELIVERIES:
        raise Refusal(f"{quoted(text)} ist keine Zustellung. Möglich sind „Post“ und „E-Mail“.")
    return _DELIVERIES[plain(text)]


def first_value(cell: str) -> str:
    return _FURTHER_VALUES.sub("", one_line(cell))


def _email(cell: str, *, stored: str) -> tuple[str, str]:
    """Of several addresses, return the stored one or else the first, and a note on the others."""
    found = [each.removeprefix("mailto:") for each in _emails_in(one_line(cell))] or [""]
    taken = next((each for each in found if each.casefold() == stored.casefold()), found[0])
    if others := [each for each in found if each != taken]:
        return taken, f"Als E-Mail gilt {taken}, nicht übernommen: {', '.join(others)}"
    return taken, ""


def _emails_in(text: str) -> Iterator[str]:
    """A space parts two addresses, but „max muster@example.org“ stays whole, and is refused."""
    bracketed = _BRACKETED_EMAIL.findall(text)  # Muster, Erika <erika@example.org>
    if bracketed and len(bracketed) == text.count("@"):
        yield from bracketed
    elif text.count("@") < 2:
        yield first_value(text).strip(";, ")
    else:
        for part in _BETWEEN_EMAILS.split(text):
            words = part.split()
            yield from words if all("@" in word for word in words) else [part.strip()]


def _address(line: ListLine, *, is_firm: bool, is_abroad: bool) -> ListedAddress:
    """An address book has two. A firm's letters go to its business, a person's to their home."""
    home = read_address(line, is_abroad=is_abroad)
    if not (line[f"{BUSINESS}street"] or line[f"{BUSINESS}post_box"]):
        return home
    business = read_address(line, prefix=BUSINESS, is_abroad=is_abroad)
    if not home.street:
        return business
    taken, kind = (business, "geschäftliche") if is_firm else (home, "private")
    return replace(taken, note=f"Von zwei Anschriften gilt die {kind}")


def _second_holder(line: ListLine, *, first_last_name: str) -> dict[str, str]:
    """Where a list gives only the second person's first name, the two share their last name."""
    name = read_name(line, prefix=SECOND)
    is_one_person = name.salutation in (Salutation.MRS, Salutation.MR)
    shared_name = first_last_name if name.first_name else ""
    fields = {
        "salutation": name.salutation if is_one_person else "",
        "title": name.title,
        "first_name": name.first_name,
        "last_name": name.company or name.last_name or shared_name,
    }
    given = {f"{SECOND}{key}": text for key, text in fields.items()}
    return {key: text for key, text in given.items() if text or key in line}
