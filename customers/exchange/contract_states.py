"""From one line of a contract list to the contract and the state that it describes."""

from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from customers.contracts.moves import carried_inputs
from customers.contracts.restating import terms_so_far
from customers.contracts.states import check_end, checked_instalment, new_state
from customers.contracts.successions import PRICE_TERMS, say_the_same
from customers.contracts.timelines import Timelines
from customers.exchange.contract_discounts import with_discount
from customers.exchange.contract_rows import ContractRow
from customers.exchange.known import KnownRecords, site_key
from customers.exchange.lines import LineFaults, ListLine
from customers.exchange.tables import ListTable
from customers.exchange.tariff_columns import TariffColumns
from customers.exchange.versions import ListedVersion, PublishedVersions
from customers.models import Contract, ContractState, Customer, Site
from customers.models.addressing import is_post_box
from customers.rules import is_german_postcode
from pricing.common.imports.outline import Outline
from pricing.common.spreadsheets.columns import FAR_OFF_YEAR
from pricing.engine.answers import InvalidAnswers
from pricing.engine.contracts.carrying import CarriedTerms, carry_terms
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.numbers import format_date


@dataclass(frozen=True, kw_only=True)
class ListedState:
    """A listed state is the one that a line describes, beside the one that is stored."""

    state: ContractState
    latest: ContractState | None  # if the contract is known
    like: Contract | None = None  # a stored one that a line without a number may have meant
    ended_terms: tuple[str, ...]  # own terms that a move leaves behind
    note: str


@dataclass
class StateMaker:
    """This makes each line's state. What a list has no column for stays as it is stored."""

    versions: PublishedVersions
    default_tariff: str
    outline: Outline
    timelines: Timelines = field(default_factory=Timelines)
    # For each table, the columns of the versions that its lines have used.
    used: dict[ListTable, dict[int, TariffColumns]] = field(default_factory=dict)

    def make(self, line: ListLine, row: ContractRow, known: KnownRecords) -> ListedState:
        """Return the state that a line describes, after or in place of its contract's latest."""
        with line.blaming("number"):
            latest = known.latest_state(row.number, row.customer)
        with line.blaming("customer"):
            customer = _customer(row, latest, known)
        site = known.site_like(_site(line, row, customer, latest))
        with line.blaming("starts_on"):
            starts_on = _start(row, latest)
        like = None
        if not row.number:
            with line.blaming("tariff"):
                first, *_ = self.versions.of_tariff(row.tariff or self.default_tariff)
            alike = known.states_like(
                customer, tariff_id=first.version.tariff_id, starts_on=starts_on
            )
            latest = _meant(line, row, site, alike)
            like = alike[0].contract if alike and latest is None else None
            site = latest.contract.site if latest else site
        listed = self._version(line, row, latest, starts_on)
        if latest:
            contract = copy(latest.contract)
        else:
            with line.blaming("customer"):
                customer.check_not_blocked()
            contract = Contract(number=row.number, customer=customer, starts_on=starts_on)
            contract.duration = listed.version.tariff.duration
        if not latest or site_key(site) != site_key(contract.site):  # a merge may leave twins
            contract.site = site
        _set_duration(contract, line, row)
        note = _set_end(contract, line, row, is_terminated=contract.pk in known.terminated)
        since = latest.starts_on if latest else max(starts_on, listed.version.starts_on)
        with line.blaming("ends_on"):
            check_end(contract.ends_on, not_before=since)
        self.columns_of(listed, line.table).admit(line)
        stored = latest.contract.state_on(row.valid_from) if latest and row.valid_from else latest
        state, ended = self._state(line, row, contract, stored)
        return ListedState(state=state, latest=latest, like=like, ended_terms=ended, note=note)

    def repeats_an_earlier_state(
        self, line: ListLine, row: ContractRow, latest: ContractState
    ) -> bool:
        """Whether the line tells what held before a later change, as an old list does."""
        contract = latest.contract
        if row.valid_from and row.valid_from >= latest.starts_on:
            return False
        for stored in (each for each in contract.states.all() if each.starts_on < latest.starts_on):
            with suppress(LineFaults):
                state, _ = self._state(line, replace(row, valid_from=None), contract, stored)
                repeats = (stored.instalment_amount, contract.latest_instalment)
                is_the_same = say_the_same(state, stored, (*PRICE_TERMS, "inputs"))
                if is_the_same and state.instalment_amount in (
                    *repeats,
                    *contract.proposals.values(),
                ):
                    return True
        return False

    def _state(
        self, line: ListLine, row: ContractRow, contract: Contract, stored: ContractState | None
    ) -> tuple[ContractState, tuple[str, ...]]:
        """The line laid over a `stored` state, and the own terms that a move leaves behind."""
        listed = self._version(line, row, stored, contract.starts_on)
        since = stored.starts_on if stored else contract.starts_on
        valid_from = row.valid_from or max(since, listed.version.starts_on)
        columns, version = self.columns_of(listed, line.table), listed.version
        with line.blaming("valid_from"):
            kept = self._kept_terms(stored, listed, valid_from)
            so_far = terms_so_far(
                stored, self.timelines, version_id=version.pk, starts_on=valid_from, kept=kept.own
            )
            own = columns.read_own_figures(line, so_far, bases_since=row.bases_since)
            try:
                state = new_state(
                    contract=contract,
                    version=version,
                    priced=self.timelines.version(version.pk),
                    starts_on=valid_from,
                    inputs=columns.read_inputs(line, kept=self._kept_inputs(stored, columns)),
                    instalment=_instalment(line, columns, stored, valid_from),
                    own=with_discount(own, line, columns, so_far, ends_on=row.discounts_end_on),
                )
            except InvalidAnswers as invalid:
                raise columns.faults_of(line, invalid) from invalid
        state.listed_instalment = _listed_instalment(line, columns)
        if row.bases_since and not (own.base_prices or own.base_values):
            self.outline.note(
                "„Basis gilt seit“ gilt nur für eigene Basispreise und Basiswerte. Zeilen ohne "
                "solche rechnen ab dem Vertragsbeginn oder ihrem Tarifwechsel."
            )
        return state, kept.left_behind

    def columns_of(self, listed: ListedVersion, table: ListTable) -> TariffColumns:
        used = self.used.setdefault(table, {})
        if listed.version.pk not in used:
            used[listed.version.pk] = TariffColumns(listed, table, self.outline)
        return used[listed.version.pk]

    def _version(
        self, line: ListLine, row: ContractRow, latest: ContractState | None, starts_on: date
    ) -> ListedVersion:
        current = self.versions.by_pk[latest.version_id] if latest else None
        with line.blaming("tariff"):
            fallback = current.tariff.code if current else self.default_tariff
            offered = self.versions.of_tariff(row.tariff or fallback)
        if row.version is None:
            if current in offered:
                return current
            day = row.valid_from or starts_on
            begun = [each for each in offered if each.version.starts_on <= day]
            return begun[-1] if begun else offered[0]
        by_start = {each.version.starts_on: each for each in offered}
        if row.version not in by_start:
            starts = ", ".join(map(format_date, by_start))
            raise line.faults({"version": f"Der Tarif hat nur Versionen ab {starts}."})
        return by_start[row.version]

    def _kept_terms(
        self, latest: ContractState | None, listed: ListedVersion, on: date
    ) -> CarriedTerms:
        """On a move, own prices and bases stay where the new version is an unchanged copy."""
        if latest is None or latest.version_id == listed.version.pk:
            return CarriedTerms(own=latest.own if latest else OwnTerms(), left_behind=())
        timeline, version = self.timelines.of(latest.contract), listed.version.pk
        return carry_terms(timeline, self.timelines.version(version), on=on, to_changed_rows=False)

    def _kept_inputs(self, latest: ContractState | None, columns: TariffColumns) -> dict[str, str]:
        if latest is None:
            return {}
        earlier = self.versions.by_pk[latest.version_id]
        if earlier is columns.listed:
            return dict(latest.inputs)
        unlisted = {
            name: text for name, text in latest.inputs.items() if not columns.has_input(name)
        }
        return carried_inputs(unlisted, earlier.tariff, columns.listed.tariff)


def _meant(
    line: ListLine, row: ContractRow, site: Site, alike: list[ContractState]
) -> ContractState | None:
    """Of a customer's contracts with one tariff and start, that of a line without a number."""
    at_site = [state for state in alike if site_key(state.contract.site) == site_key(site)]
    if at_site or not alike or row.site.street:
        return next(iter(at_site), None)
    if len(alike) > 1:
        numbers = ", ".join(state.contract.number for state in alike)
        message = f"Welcher Vertrag ist gemeint: {numbers}? Bitte Nummer oder Lieferstelle angeben."
        raise line.faults({"customer": message})
    return alike[0]  # the line names no site, and the customer may have moved house since


def _customer(row: ContractRow, latest: ContractState | None, known: KnownRecords) -> Customer:
    if latest and not row.customer:
        return latest.contract.customer
    if not row.customer:
        raise Refusal("Für einen neuen Vertrag fehlt die Kundennummer.")
    if (customer := known.customer(row.customer)) is None:
        raise Refusal(
            f"Den Kunden {quoted(row.customer)} gibt es nicht. Bitte zuerst die Kunden importieren."
        )
    if latest and latest.contract.customer_id != customer.pk:
        raise Refusal(f"Der Vertrag gehört zum Kunden {latest.contract.customer.number}.")
    return customer


def _site(
    line: ListLine, row: ContractRow, customer: Customer, latest: ContractState | None
) -> Site:
    address = {"street": row.site.street, "postcode": row.site.postcode, "city": row.site.city}
    if not any(address.values()):
        at = latest.contract.site if latest else customer
        if not latest and is_post_box(at.street):
            message = "Der Kunde hat nur ein Postfach. Bitte die Lieferstelle angeben."
            raise line.faults({"street": message})
        address = {name: getattr(at, name) for name in address}
    elif missing := [name for name, text in address.items() if not text]:
        raise line.faults({missing[0]: "Zur Lieferstelle gehören Straße, PLZ und Ort."})
    elif not is_german_postcode(row.site.postcode) and not (customer.country or row.site.country):
        raise line.faults({"postcode": f"{quoted(row.site.postcode)} hat nicht fünf Ziffern."})
    label = row.site.extra
    if latest and not label and "label" not in line:
        label = latest.contract.site.label
    return Site(customer=customer, label=label, **address)


def _start(row: ContractRow, latest: ContractState | None) -> date:
    if latest is None:
        if not (starts_on := row.starts_on or row.valid_from):
            raise Refusal("Für einen neuen Vertrag fehlt der „Beginn“.")
        return starts_on
    starts_on = latest.contract.starts_on
    if row.starts_on not in (None, starts_on):
        raise Refusal(
            f"Der Vertrag beginnt am {format_date(starts_on)}. "
            "Ein anderer Beginn lässt sich nur auf seiner Seite eintragen."
        )
    return starts_on


def _set_duration(contract: Contract, line: ListLine, row: ContractRow) -> None:
    contract.duration = replace(contract.duration, **row.duration)
    if "term_starts_on" in line:
        contract.term_starts_on = row.term_starts_on
    if contract.renewal_months and not contract.term_months:
        raise line.faults({"term_months": "Eine Verlängerung setzt eine Erstlaufzeit voraus."})


def _set_end(contract: Contract, line: ListLine, row: ContractRow, *, is_terminated: bool) -> str:
    """Give the contract the line's end, or return why it keeps its own."""
    stored = contract.ends_on
    is_far_off = stored is not None and stored.year >= FAR_OFF_YEAR  # so a list shows it as open
    if "ends_on" not in line or row.ends_on == stored or (is_far_off and row.ends_on is None):
        return ""
    if is_terminated and stored:
        return f"Der Vertrag bleibt zum {format_date(stored)} beendet"
    contract.ends_on = row.ends_on
    return ""


def _instalment(
    line: ListLine, columns: TariffColumns, latest: ContractState | None, valid_from: date
) -> Decimal | None:
    """A figure that this state was given before says nothing new, whatever notices did since."""
    listed = _listed_instalment(line, columns)
    if latest is None:
        return listed
    is_its_own = (
        latest.instalment_for == latest.starts_on or latest.contract.state_on(date.min) == latest
    )
    given_before = latest.instalment_amount if is_its_own else latest.listed_instalment
    is_repeat = valid_from <= latest.starts_on and listed == given_before and (is_its_own or listed)
    return latest.contract.latest_instalment if is_repeat or "instalment" not in line else listed


def _listed_instalment(line: ListLine, columns: TariffColumns) -> Decimal | None:
    amount = columns.read_general_figure(line, "instalment")
    with line.blaming("instalment"):
        return None if amount is None else checked_instalment(amount)
