"""The contract list: one row a contract, with its latest state. This says what each line does."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

from django.db.models import Max

from customers.contracts.operations import create_contracts
from customers.contracts.overlaps import Occupancy
from customers.contracts.successions import (
    TERMS,
    Succession,
    check_succession,
    save_successions,
    succeed,
)
from customers.exchange.changes import describe_changes
from customers.exchange.contract_columns import (
    TARGET_GROUPS,
    guess_contract_columns,
    missing_contract_targets,
)
from customers.exchange.contract_notes import ChangeNotes
from customers.exchange.contract_rows import ContractRow, ContractRowReader
from customers.exchange.contract_states import ListedState, StateMaker
from customers.exchange.known import KnownRecords, site_key
from customers.exchange.lines import LineFaults, ListLine, SeenLines
from customers.exchange.lists import ListEntry, ListReader, RowOutcome, records_of
from customers.exchange.own_columns import OwnColumns, change_own_fields
from customers.exchange.site_fields import SiteFields
from customers.exchange.tables import ListTable, Target, guess_by_headings
from customers.exchange.tariff_columns import TariffColumns
from customers.exchange.versions import PublishedVersions
from customers.models import Contract, ContractState, OwnField, Site
from customers.numbering import CONTRACT_PREFIX
from customers.operations import create_sites
from customers.search import index_customers
from pricing.engine.answers import read_answers
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_amount, format_date
from pricing.models.tariffs import DURATION_FIELDS


class ContractReader(ListReader):
    """This reader knows a contract by number, or else by site, tariff and start."""

    number_prefixes: ClassVar[tuple[str, ...]] = (CONTRACT_PREFIX,)
    preview_headings = ("Vertragsnummer", "Kunde", "Lieferstelle", "Tarifversion", "Angaben")

    def __init__(self, *, tariff: str = "") -> None:
        """`tariff` is for new contracts whose row names none."""
        self.default_tariff = tariff
        self.versions = PublishedVersions()
        self.row_readers: dict[ListTable, ContractRowReader] = {}
        self.seen = SeenLines("Dieser Vertrag")
        self.occupancies: dict[str, Occupancy] = {}  # by postcode
        self.own_columns, self.site_fields = OwnColumns(Contract), SiteFields()

    @cached_property
    def maker(self) -> StateMaker:
        return StateMaker(self.versions, self.default_tariff, self.outline)

    @cached_property
    def notes(self) -> ChangeNotes:
        return ChangeNotes(self.maker.timelines)

    @cached_property
    def last_earlier_pk(self) -> int:
        """What this import saves is not "known" to its later lines, as in a dry run."""
        return Contract.objects.aggregate(last=Max("pk"))["last"] or 0

    @property
    def target_groups(self) -> dict[str, Sequence[Target]]:
        return TARGET_GROUPS | self.versions.target_groups | {"Eigene Felder": self.own_targets}

    @property
    def own_targets(self) -> list[Target]:
        return [*self.own_columns.targets, *self.site_fields.targets]

    def guess_columns(self, table: ListTable) -> None:
        self.guess_own_columns(table)
        guess_contract_columns(table, input_names=self.versions.input_names)

    def guess_own_columns(self, table: ListTable) -> None:
        headings = enumerate(table.heading.cells)
        inputs = [at for at, heading in headings if heading in self.versions.input_names]
        guess_by_headings(table, self.own_targets, reserved=inputs)

    def missing_targets(self, table: ListTable) -> list[str]:
        return missing_contract_targets(table)

    def close_table(self, table: ListTable) -> dict[int, str]:
        """Return the columns of the versions in use, or of all if no line has come that far."""
        used = list(self.maker.used.get(table, {}).values()) or [
            TariffColumns(listed, table, self.outline) for listed in self.versions.by_pk.values()
        ]
        targets = {column: key for each in reversed(used) for column, key in each.targets.items()}
        chosen = {
            column for column, key in table.chosen.items() if key in self.versions.target_keys
        }
        for each in used:
            # In a list of several tariffs, a column that one of them reads may be lost on another.
            for column in sorted(each.filled & (chosen | set(targets)) - set(each.targets)):
                self.outline.note(
                    f"{table.column_title(column)} gibt es im Tarif "
                    f"{quoted(each.listed.tariff.name)} nicht, und wird für ihn nicht übernommen."
                )
        return targets

    def open_table(self, table: ListTable) -> None:
        rows = self.row_readers[table] = ContractRowReader(table)
        self.outline.note(rows.numbers.note or rows.customer_numbers.note)

    def open_batch(self, lines: list[ListLine]) -> None:
        self.rows: dict[ListLine, ContractRow] = {}
        for line in lines:
            with suppress(LineFaults):  # `entry_for` reports them
                self.rows[line] = self.read_row(line)
        self.known = KnownRecords(
            customer_numbers={row.customer for row in self.rows.values()},
            contract_numbers={row.number for row in self.rows.values()},
            last_pk=self.last_earlier_pk,
        )
        postcodes = {row.site.postcode for row in self.rows.values()} | self.known.postcodes
        self.load_occupancies(postcodes)
        self.successions: list[Succession] = []
        self.amended: list[Contract] = []
        self.amended_sites: set[Site] = set()

    def load_occupancies(self, postcodes: set[str]) -> None:
        if postcodes := postcodes - self.occupancies.keys():
            self.occupancies |= dict.fromkeys(postcodes, Occupancy(postcodes))

    def read_row(self, line: ListLine) -> ContractRow:
        return self.row_readers[line.table].read(line)

    def entry_for(self, line: ListLine) -> ListEntry | None:
        row = self.rows.get(line) or self.read_row(line)
        if self.known.is_erased(contract_number=row.number, customer_number=row.customer):
            return ListEntry(line, RowOutcome.SKIPPED, None, "Die Daten dazu wurden gelöscht")
        listed = self.maker.make(line, row, self.known)
        state, contract = listed.state, listed.state.contract
        supply = (site_key(contract.site), state.version.tariff_id, contract.starts_on)
        terms = [getattr(state, name) for name in ("starts_on", *TERMS)]
        key = contract.number or repr(supply)
        own, of_site = self.own_columns.read(line), self.site_fields.read(line)
        content = (supply, terms, _undated(contract), own, of_site)
        if self.seen.is_repeat(line, key=key, content=content):
            return None
        if listed.latest is None:
            return self._with_own_fields(self._new_entry(line, listed), own)
        return self._with_own_fields(self._known_entry(line, row, listed, listed.latest), own)

    def save_batch(self, entries: list[ListEntry]) -> None:
        new = records_of(entries, RowOutcome.NEW)
        contracts = [*self.amended, *(state.contract for state in new)]
        sites = {id(contract.site): contract.site for contract in contracts}
        create_sites(sites=[site for site in sites.values() if site.pk is None])
        amended: list[Site | Contract] = [*self.amended_sites, *self.amended]
        for record in amended:
            record.save()
        index_customers(list({record.customer for record in amended}))
        save_successions(self.successions)
        create_contracts(states=new, timelines=self.maker.timelines)

    def preview(self, entry: ListEntry) -> list[str]:
        if (state := entry.record) is None:
            return [entry.line["number"], entry.line["customer"], "", "", ""]
        answers = read_answers(self.versions.by_pk[state.version_id].tariff, state.inputs)
        given = [f"{label}: {text}" for label, text in answers.described]
        listed = state.listed_instalment
        instalment = state.instalment_amount if listed is None else listed
        if "instalment" in entry.line and instalment is not None:  # a stored one may be outdated
            given.append(f"Abschlag: {format_amount(instalment)}")
        contract = state.contract
        for columns in (self.own_columns, self.site_fields):
            given += (f"{each}: {text}" for each, text in columns.read(entry.line).items() if text)
        subjects = (contract.customer, contract.site, state.version)
        return [contract.number, *map(str, subjects), "; ".join(given)]

    def _with_own_fields(self, entry: ListEntry, own: dict[OwnField, str]) -> ListEntry:
        """They have no date, so even an old list that leaves the prices alone may fill them."""
        contract, is_new = entry.record.contract, entry.outcome == RowOutcome.NEW
        site, changes = contract.site, change_own_fields(contract, own)
        if is_new:
            changes = []
        elif changes and not (self.amended and self.amended[-1] is contract):
            self.amended.append(contract)
        contracts = self.known.contracts_at(site)
        of_site = self.site_fields.change(site, entry.line, contracts=contracts, is_new=is_new)
        if of_site and site.pk:
            self.amended_sites.add(site)
        if contracts or not is_new:
            changes += of_site
        if not changes:
            return entry
        note = "; ".join(filter(None, [entry.note, *changes]))
        return replace(entry, outcome=RowOutcome.NEW if is_new else RowOutcome.CHANGED, note=note)

    def _new_entry(self, line: ListLine, listed: ListedState) -> ListEntry:
        state, contract = listed.state, listed.state.contract
        occupancy = self.occupancies[contract.site.postcode]
        if not (overlap := occupancy.warning(contract, [state])):
            occupancy.add(contract, [state], name=contract.number or line.place)
        doubt = overlap or _perhaps_known(listed.like)
        if moved := list(self.notes.on_new(state)):
            self.outline.note(
                "Vereinbarte Preise gelten ab dem Beginn, und spätere Anpassungen ändern sie. "
                "Nennt die Liste die heutigen, gehört deren Tag in eine Spalte „Gültig ab“."
            )
        note = "; ".join(filter(None, [doubt, *moved]))
        return ListEntry(line, RowOutcome.NEW, state, note, needs_confirming=bool(doubt))

    def _known_entry(
        self, line: ListLine, row: ContractRow, listed: ListedState, latest: ContractState
    ) -> ListEntry:
        state, contract = listed.state, listed.state.contract
        succession = succeed(latest, state, self.maker.timelines)
        if not succession.is_needless and self.maker.repeats_an_earlier_state(line, row, latest):
            note = f"Die Änderung ab {format_date(latest.starts_on)} bleibt bestehen."
            return ListEntry(line, RowOutcome.UNCHANGED, latest, note)
        changes = describe_changes(latest.contract, _undated(contract))
        if contract.site.pk != latest.contract.site_id:
            changes.append(f"Lieferstelle: {latest.contract.site} → {contract.site}")
        if changes:
            self.amended.append(contract)
        if not succession.is_needless:
            with line.blaming("valid_from" if row.valid_from else "number"):
                _check_change(row, latest)
            changes += self.notes.on(succession)
            changes += (f"es entfällt: {term}" for term in listed.ended_terms)
            self.successions.append(succession)
        outcome = RowOutcome.of(is_known=True, has_changed=bool(changes))
        return ListEntry(line, outcome, state, "; ".join(filter(None, [*changes, listed.note])))


def _undated(contract: Contract) -> dict[str, object]:
    """What a list can change in the contract itself, whatever day it names."""
    names = ("ends_on", *DURATION_FIELDS, "term_starts_on")
    return {name: getattr(contract, name) for name in names}


def _check_change(row: ContractRow, latest: ContractState) -> None:
    if row.valid_from is None:
        raise Refusal(
            f"Den Vertrag {latest.contract} gibt es schon mit anderen Angaben. "
            "Bitte in einer Spalte „Gültig ab“ angeben, ab wann die neuen gelten."
        )
    check_succession(latest, row.valid_from)


def _perhaps_known(like: Contract | None) -> str:
    if like is None:
        return ""
    return (
        f"Der Kunde hat mit diesem Tarif und Beginn schon den Vertrag {like} ({like.site}). "
        "Ist der gemeint, nennen Sie bitte seine Nummer; sonst entsteht ein zweiter."
    )
