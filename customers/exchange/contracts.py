"""The contract list: one row a contract, with its latest state."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from operator import attrgetter
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from tablib import Dataset

from customers.contracts.operations import create_contracts
from customers.contracts.states import checked_instalment
from customers.contracts.successions import (
    TERMS,
    Succession,
    save_successions,
    say_the_same,
    succeed,
)
from customers.contracts.timelines import TIMELINE_RELATIONS
from customers.exchange import columns
from customers.exchange.columns import Column, record_number, text_for, whole_number
from customers.exchange.contract_rows import ContractRow, ListedState, StateMaker
from customers.exchange.known import KnownRecords
from customers.exchange.lists import Cells, Entry, ListResource, Outcome, faults_in
from customers.exchange.tariff_columns import Versions, export_columns
from customers.models import Contract, ContractState, Site
from customers.numbering import CONTRACT_PREFIX
from customers.operations import create_sites
from pricing.common.batches import BATCH_SIZE
from pricing.common.spreadsheets.columns import Table, column_mark, column_order
from pricing.common.spreadsheets.sheets import Sheet
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_amount, format_date
from pricing.models import TariffVersion

_DATES = ("version", "starts_on", "ends_on", "valid_from", "bases_since", "discounts_end_on")
_ADDRESS = ("street", "house_number", "postcode", "city")


def _column(name: str, path: str, *headings: str, read: Callable[[str], object] = str) -> Column:
    """`path` leads from a state to the exported value."""
    return Column(name, *headings, read=read, dehydrate_method=attrgetter(path))


def _of_site(*headings: str) -> tuple[str, ...]:
    return tuple(
        spelling
        for heading in headings
        for site in ("Lieferstelle", "Abnahmestelle", "Verbrauchsstelle", "Objekt")
        for spelling in (f"{site} {heading}", f"{heading} {site}")
    )


def _site_column(name: str, *headings: str) -> Column:
    read = text_for(Site, name)
    path = f"contract.site.{name}"
    return _column(
        name, path, *_of_site(*headings), read=lambda text: text and read(columns.one_line(text))
    )


class ContractResource(ListResource):
    number = _column(
        "number",
        "contract.number",
        *("Vertragsnummer", "Vertrags-Nr.", "Vertrag", "Vertr.-Nr.", "Vertrag-Nr."),
        read=record_number,
    )
    customer = _column(
        "customer", "contract.customer.number", *columns.CUSTOMER_NUMBER, read=record_number
    )
    name = _column("name", "contract.customer.name", "Kundenname")
    tariff = _column("tariff", "version.tariff.code", "Tarif", "Tarifname", "Tarifkürzel")
    version = _column("version", "version.starts_on", "Tarifversion", "Tarifversion ab")
    starts_on = _column(
        "starts_on",
        "contract.starts_on",
        *("Beginn", "Vertragsbeginn", "Lieferbeginn", "Start", "Laufzeit von", "Von"),
    )
    ends_on = _column(
        "ends_on", "contract.ends_on", "Ende", "Vertragsende", "Lieferende", "Laufzeit bis", "Bis"
    )
    street = _site_column("street", *columns.STREET)
    postcode = _site_column("postcode", *columns.POSTCODE)
    city = _site_column("city", *columns.CITY)
    label = _site_column("label", "Bezeichnung")
    valid_from = _column("valid_from", "starts_on", "Gültig ab", "Änderung ab")
    instalment = _column(
        "instalment",
        "contract.latest_instalment",
        *("Abschlag", "Abschlag EUR", "Abschlag in €", "Abschlag €/Monat", "Abschlag monatlich"),
        *("Monatlicher Abschlag", "Monatsabschlag", "Abschlag mtl.", "mtl. Abschlag"),
    )
    bases_since = _column("bases_since", "bases_since", "Basis gilt seit")
    discount = Column(
        "discount",
        *("Nachlass %", "Nachlass in %", "Nachlass Prozent", "Rabatt %", "Rabatt in %"),
        dehydrate_method=lambda state: getattr(state.own.percent_discount, "size", None),
    )
    discounts_end_on = _column("discounts_end_on", "discounts_end_on", "Nachlass bis", "Rabatt bis")

    number_prefix = CONTRACT_PREFIX
    preview_headings = ("Vertragsnummer", "Kunde", "Lieferstelle", "Tarifversion", "Angaben")
    further_headings = {
        "house_number": _of_site(*columns.HOUSE_NUMBER),
        "any street": columns.STREET,
        "any house_number": columns.HOUSE_NUMBER,
        "any postcode": columns.POSTCODE,
        "any city": columns.CITY,
    }
    stand_ins = {"number": ("customer",), "valid_from": ("starts_on",)}

    def __init__(self, *, tariff: str = "", **options: Any) -> None:
        """`tariff` is for new contracts whose row names none."""
        super().__init__(**options)
        self.default_tariff = tariff

    def add_tariff_columns(self, versions: Iterable[TariffVersion]) -> None:
        self.fields.update(export_columns(versions))

    def before_export(self, queryset: QuerySet[Contract], **options: Any) -> None:
        used = _latest_states(queryset).values("version")
        self.add_tariff_columns(TariffVersion.objects.filter(pk__in=used))

    def iter_queryset(self, queryset: QuerySet[Contract]) -> Iterator[ContractState]:
        related = ("contract__customer", "contract__site", "version__tariff")
        states = _latest_states(queryset).select_related(*related)
        of_contract = (f"contract__{name}" for name in TIMELINE_RELATIONS)
        return states.prefetch_related(*of_contract).iterator(BATCH_SIZE)

    def find_table(self, sheets: list[Sheet]) -> Table:
        table = super().find_table(sheets)
        found = table.columns
        # A plain address is the site's, unless the list has both.
        address = {name: found.pop(f"any {name}") for name in _ADDRESS if f"any {name}" in found}
        if "street" not in found:
            found.update(address | found)
        self.versions = Versions()
        self.versions.claim_columns(table)
        return table

    def before_import(self, dataset: Dataset, **options: Any) -> None:
        table = self.table
        self.require("customer", "number")
        order = column_order(cell for name in _DATES for cell in table.column(name))
        for name in _DATES:
            self.fields[name].widget.read = partial(columns.read_date, order=order)
        mark = column_mark(table.column("instalment"))
        amount = partial(columns.read_figure, mark=mark, is_english=False, places=2)
        self.fields["instalment"].widget.read = lambda cell: (
            checked_instalment(amount(cell)) if cell else None
        )
        self.fields["discount"].widget.read = partial(_percent, table)
        self.known = KnownRecords(
            customer_numbers=map(whole_number, table.column("customer")),
            contract_numbers=map(whole_number, table.column("number")),
        )
        self.maker = StateMaker(table, self.versions, self.known, self.default_tariff)
        self.seen: dict[object, tuple[int, ContractState]] = {}
        self.successions: list[Succession] = []
        self.amended: list[Contract] = []

    def init_instance(self, row: Cells | None = None) -> ContractRow:
        return ContractRow()

    def before_import_row(self, row: Cells, **options: Any) -> None:
        super().before_import_row(row, **options)
        with faults_in("house_number"):
            row["street"] = columns.full_street(row.get("street", ""), row.get("house_number", ""))
        row["postcode"] = columns.german_postcode(row.get("postcode", ""))

    def entry_for(self, instance: ContractRow, cells: Cells, row: int) -> Entry | None:
        listed = self.maker.make(instance, cells)
        state, latest, contract = listed.state, listed.latest, listed.state.contract
        key = contract.number or (id(contract.site), state.version.tariff_id, contract.starts_on)
        first_row, first = self.seen.setdefault(key, (row, state))
        if first_row != row:
            if _summary(first) == _summary(state):
                return None
            message = f"Dieser Vertrag steht mit anderen Angaben schon in Zeile {first_row}."
            raise ValidationError({"number": message})
        if latest is None:
            return Entry(row, Outcome.NEW, state)
        is_outdated = not say_the_same(state, latest) and _is_outdated(instance, state, latest)
        succession = succeed(latest, state, self.maker.timelines)
        if is_outdated and not succession.is_needless:
            note = f"Die Änderung ab {format_date(latest.starts_on)} bleibt bestehen."
            return Entry(row, Outcome.UNCHANGED, latest, note)
        notes = []
        if contract.ends_on != latest.contract.ends_on:
            notes.append(f"Ende: {format_date(contract.ends_on) if contract.ends_on else 'offen'}")
        if contract.site.pk != latest.contract.site_id:
            notes.append("andere Lieferstelle")
        if notes:
            self.amended.append(contract)
        if not succession.is_needless:
            self.maker.check_change(instance, latest)
            notes += _notes_on(succession, listed)
            self.successions.append(succession)
        return Entry(row, Outcome.CHANGED if notes else Outcome.UNCHANGED, state, "; ".join(notes))

    def preview(self, record: ContractState) -> list[str]:
        contract = record.contract
        given = self.versions.all[record.version_id].describe(record)
        return [
            contract.number,
            *map(str, (contract.customer, contract.site, record.version)),
            given,
        ]

    def save(self) -> None:
        create_sites(sites=[site for site in self.known.sites.values() if site.pk is None])
        for contract in self.amended:
            contract.save()
        save_successions(self.successions)
        create_contracts(states=self.report.records(Outcome.NEW))


def _latest_states(contracts: QuerySet[Contract]) -> QuerySet[ContractState]:
    return ContractState.objects.filter(contract__in=contracts.values("pk"), ends_on=None)


def _percent(table: Table, cell: str) -> Decimal | None:
    heading = table.heading.cell(table.columns["discount"])
    if cell and "%" not in heading + cell and "prozent" not in heading.casefold():
        raise Refusal(
            f"Sind {quoted(cell)} Prozent? Dann nennen Sie die Spalte bitte „Nachlass %“."
        )
    mark = column_mark(table.column("discount"))
    return (
        columns.read_figure(cell, mark=mark, is_english=False, places=2, unit="%") if cell else None
    )


def _notes_on(succession: Succession, listed: ListedState) -> Iterator[str]:
    kind = "Berichtigung" if succession.is_correction else "Änderung"
    yield f"{kind} ab {format_date(succession.state.starts_on)}"
    if succession.state.changes_prices:
        with suppress(Refusal):
            costs = (succession.comparison.before, succession.comparison.after)
            yield "im Jahr " + " → ".join(format_amount(cost.yearly.gross) for cost in costs)
    yield from (f"es entfällt: {term}" for term in listed.ended_terms)


def _is_outdated(row: ContractRow, state: ContractState, latest: ContractState) -> bool:
    """Whether the row tells what held before a later change, as an old list does."""
    if row.valid_from and row.valid_from >= latest.starts_on:
        return False
    return any(say_the_same(state, earlier) for earlier in latest.contract.states.all())


def _summary(state: ContractState) -> list[object]:
    contract = state.contract
    terms = [getattr(state, name) for name in ("starts_on", *TERMS)]
    return [id(contract.site), contract.starts_on, contract.ends_on, *terms]
