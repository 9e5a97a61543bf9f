"""The customer list, as a billing system saves it and as we export it."""

import re
from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ValidationError
from tablib import Dataset

from customers.exchange import columns
from customers.exchange.columns import Column, full_street, german_postcode, text_for, whole_number
from customers.exchange.lists import Cells, Entry, ListResource, Outcome, faults_in
from customers.exchange.names import name_fields
from customers.folding import comparable
from customers.models import Customer, Delivery
from customers.numbering import CUSTOMER_PREFIX
from customers.operations import create_customers, update_customers
from customers.rules import customer_faults
from pricing.common.batches import batches
from pricing.common.spreadsheets.columns import Table, plain
from pricing.common.spreadsheets.sheets import Sheet
from pricing.engine.errors import Refusal, quoted

_GERMANY = {"d", "de", "deu", "ger", "deutschland", "germany", "brd", "bundesrepublikdeutschland"}
_DELIVERIES = {
    **dict.fromkeys(["", "post", "brief", "papier", "perpost"], Delivery.POST.value),
    **dict.fromkeys(["email", "mail", "peremail", "digital"], Delivery.EMAIL.value),
}
_NAME_PARTS = {"company", "first_name", "last_name"}
_PLAIN_NUMBER = {"nr", "nummer"}


def _text(name: str, *headings: str) -> Column:
    return Column(name, *headings, read=text_for(Customer, name))


def _delivery(text: str) -> str:
    if plain(text) not in _DELIVERIES:
        raise Refusal(f"{quoted(text)} ist keine Zustellung. Möglich sind „Post“ und „E-Mail“.")
    return _DELIVERIES[plain(text)]


class CustomerResource(ListResource):
    number = Column("number", *columns.CUSTOMER_NUMBER, read=columns.record_number)
    company = _text("company", "Firma", "Firmenname", "Unternehmen", "Firmenbezeichnung")
    salutation = Column("salutation", "Anrede", dehydrate_method=Customer.get_salutation_display)
    title = _text("title", "Titel")
    first_name = _text("first_name", "Vorname", "Vornamen")
    last_name = _text("last_name", "Nachname", "Familienname", "Zuname")
    address_extra = _text("address_extra", "Adresszusatz", "Name 2", "Namenszusatz", "c/o")
    street = _text("street", *columns.STREET)
    postcode = _text("postcode", *columns.POSTCODE)
    city = _text("city", *columns.CITY)
    country = _text("country", "Land", "Länderkennzeichen", "LKZ")
    email = _text("email", "E-Mail", "E-Mail-Adresse", "Mail", "Mailadresse")
    phone = _text("phone", "Telefon", "Tel.", "Telefonnummer", "Tel.-Nr.", "Telefon-Nr.")
    delivery = Column(
        "delivery",
        *("Zustellung", "Versand", "Versandart", "Zustellart"),
        read=_delivery,
        dehydrate_method=Customer.get_delivery_display,
    )
    notes = _text("notes", "Notizen", "Notiz", "Bemerkung", "Bemerkungen")

    number_prefix = CUSTOMER_PREFIX
    preview_headings = ("Kundennummer", "Name", "Anschrift")
    further_headings = {
        "name": (
            *("Name", "Name 1", "Kundenname", "Name/Firma", "Firma/Name", "Name, Vorname"),
            *("Nachname, Vorname", "Vorname Nachname", "Vor- und Nachname", "Nachname/Firma"),
        ),
        "customer": ("Kunde",),
        "house_number": columns.HOUSE_NUMBER,
        "house_addition": ("Hausnummernzusatz", "Hausnummerzusatz", "Hausnr.-Zusatz", "HNr-Zusatz"),
        "postcode_city": ("PLZ Ort", "PLZ und Ort", "Postleitzahl Ort"),
    }
    stand_ins = {
        "last_name": ("name", "company"),
        "first_name": ("name",),
        "company": ("name", "last_name"),
        "postcode": ("postcode_city",),
        "city": ("postcode_city",),
        "email": ("delivery",),
    }

    def find_table(self, sheets: list[Sheet]) -> Table:
        """Settles headings that mean different things in different lists."""
        table = super().find_table(sheets)
        found = table.columns
        if (column := found.pop("customer", None)) is not None:
            has_name = found.keys() & {"name", "last_name"}
            found.setdefault("number" if has_name else "name", column)
        for column, heading in enumerate(table.heading.cells):
            if plain(heading) in _PLAIN_NUMBER:
                follows_street = found.get("street") == column - 1
                found.setdefault("house_number" if follows_street else "number", column)
        return table

    def before_import(self, dataset: Dataset, **options: Any) -> None:
        self.require("last_name", "name", "company")
        self.require("street")
        self.require("postcode", "postcode_city")
        self.require("city", "postcode_city")
        self.seen: dict[str, tuple[int, Cells]] = {}
        numbers = set(map(whole_number, self.table.column("number")))
        self.by_number = {known.number: known for known in _stored("number", numbers)}
        postcodes = {
            spelling
            for cells in dataset.dict
            for spelling in (_postcode_and_city(cells)[0], cells.get("postcode", ""))
        }
        self.by_identity: dict[str, list[Customer]] = {}
        for known in _stored("postcode", postcodes | set(map(german_postcode, postcodes))):
            self.by_identity.setdefault(_identity(known), []).append(known)

    def init_instance(self, row: Cells | None = None) -> Customer:
        return Customer()

    def before_import_row(self, row: Cells, **options: Any) -> None:
        super().before_import_row(row, **options)
        row.update({key: columns.one_line(text) for key, text in row.items() if key != "notes"})
        row.update(name_fields(row))
        with faults_in("house_number"):
            row["street"] = full_street(
                row["street"], row.get("house_number", ""), row.get("house_addition", "")
            )
        row["postcode"], row["city"] = _postcode_and_city(row)
        if plain(row.get("country", "")) in _GERMANY:
            row["country"] = ""
        known = self.by_number.get(whole_number(row.get("number", "")))
        if not row.get("country", known and known.country):
            row["postcode"] = german_postcode(row["postcode"])

    def entry_for(self, instance: Customer, cells: Cells, row: int) -> Entry | None:
        given = {name: getattr(instance, name) for name in self.fields if name in cells}
        given.pop("number", None)
        namesakes = self.by_identity.get(_identity(instance), [])
        known = self.by_number.get(instance.number) or _same_among(namesakes, instance.number)
        key = (known or instance).number or _identity(instance)
        first_row, first = self.seen.setdefault(key, (row, given))
        if first_row != row:
            if first == given:
                return None
            message = f"Dieser Kunde steht mit anderen Angaben schon in Zeile {first_row}."
            raise ValidationError({"number": message})
        if known and known.name == instance.name and not self.table.columns.keys() >= _NAME_PARTS:
            # A clerk's division of the name, and a firm's contact person, beat our guess.
            given = {name: new for name, new in given.items() if name not in _NAME_PARTS}
        changed = {
            name: new for name, new in given.items() if known and getattr(known, name) != new
        }
        note = "; ".join(_change(known, name, new) for name, new in changed.items() if known)
        for name, new in changed.items():
            setattr(known, name, new)
        if faults := customer_faults(known or instance):
            raise ValidationError(faults)
        if known:
            return Entry(row, Outcome.CHANGED if changed else Outcome.UNCHANGED, known, note)
        note = f"Gleicher Name und Anschrift wie Kunde {namesakes[0].number}" if namesakes else ""
        return Entry(row, Outcome.NEW, instance, note)

    def preview(self, record: Customer) -> list[str]:
        return [record.number, record.name, record.address]

    def save(self) -> None:
        update_customers(customers=self.report.records(Outcome.CHANGED))
        create_customers(customers=self.report.records(Outcome.NEW))


def _stored(field: str, values: Iterable[str]) -> Iterable[Customer]:
    for batch in batches(values):
        yield from Customer.objects.filter(**{f"{field}__in": batch}).order_by("pk")


def _postcode_and_city(cells: Cells) -> tuple[str, str]:
    postcode, city = cells.get("postcode", ""), cells.get("city", "")
    both = "" if postcode and city else cells.get("postcode_city") or postcode or city
    if found := re.fullmatch(r"((?:[A-Z]{1,2}-)?\d{4,5}),? (.+)", both):
        return found[1], found[2]
    return postcode, city


def _identity(customer: Customer) -> str:
    return "|".join(map(comparable, (customer.name, customer.street, customer.postcode)))


def _same_among(namesakes: list[Customer], number: str) -> Customer | None:
    """The namesake that a row means if it has no number, or one that lost its leading zeros."""
    for known in namesakes:
        if not number or columns.bare_number(known.number) == columns.bare_number(number):
            return known
    return None


def _change(customer: Customer, name: str, new: str) -> str:
    field: Any = Customer._meta.get_field(name)
    labels = dict(field.flatchoices)
    old, new = (labels.get(value, value) or "–" for value in (getattr(customer, name), new))
    return f"{field.verbose_name}: {old} → {new}"
