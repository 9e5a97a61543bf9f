"""From one line of a contract list to the contract and the state that it describes."""

from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from customers.contracts.moves import carried_inputs
from customers.contracts.states import check_discount, check_end, checked_instalment, new_state
from customers.contracts.timelines import Timelines
from customers.exchange.contract_rows import ContractRow
from customers.exchange.known import KnownRecords, site_key
from customers.exchange.lines import ListLine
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
from pricing.engine.extras import Discount
from pricing.engine.numbers import format_date, format_number


@dataclass(frozen=True, kw_only=True)
class ListedState:
    """A listed state is the one that a line describes, beside the one that is stored."""

    state: ContractState
    latest: ContractState | None  # if the contract is known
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
        with line.blaming("number"):
            latest = known.latest_state(row.number, row.customer)
        with line.blaming("customer"):
            customer = _customer(row, latest, known)
        site = known.site_like(_site(line, row, customer, latest))
        with line.blaming("starts_on"):
            starts_on = _start(row, latest)
        if not row.number:
            with line.blaming("tariff"):
                first, *_ = self.versions.of_tariff(row.tariff or self.default_tariff)
            latest = known.state_at(site, tariff_id=first.version.tariff_id, starts_on=starts_on)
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
        valid_from = row.valid_from or max(since, listed.version.starts_on)
        columns = self.columns_of(listed, line.table)
        columns.admit(line)
        with line.blaming("valid_from"):
            kept = self._kept_terms(latest, listed, valid_from)
            is_new_state = latest is None or valid_from > latest.starts_on
            own = columns.read_own_figures(
                line, kept=kept.own, starts_on=valid_from, is_new_state=is_new_state
            )
            own = replace(own, bases_since=row.bases_since or own.bases_since)
            try:
                state = new_state(
                    contract=contract,
                    version=listed.version,
                    priced=self.timelines.version(listed.version.pk),
                    starts_on=valid_from,
                    inputs=columns.read_inputs(line, kept=self._kept_inputs(latest, columns)),
                    instalment=_instalment(line, columns, latest, valid_from),
                    own=_with_discount(own, line, row, columns),
                )
            except InvalidAnswers as invalid:
                raise columns.faults_of(line, invalid) from invalid
        state.listed_instalment = _listed_instalment(line, columns)
        return ListedState(state=state, latest=latest, ended_terms=kept.left_behind, note=note)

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
    contract.duration = replace(contract.duration, **row.months)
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


def _with_discount(
    own: OwnTerms, line: ListLine, row: ContractRow, columns: TariffColumns
) -> OwnTerms:
    """The column stands for the first discount in percent. Others stay as they are."""
    if "discounts_end_on" in line:
        own = replace(own, discounts_end_on=row.discounts_end_on)
    stored, size = own.percent_discount, columns.read_general_figure(line, "discount")
    if "discount" not in line or size == (stored.size if stored else None):
        return own
    others = tuple(discount for discount in own.discounts if discount is not stored)
    if not size:
        return replace(own, discounts=others)
    discount = replace(stored, size=size) if stored else Discount(size=size)
    with line.blaming("discount"):
        check_discount(discount)
        _check_is_no_share(size, cell=line["discount"])
    return replace(own, discounts=(discount, *others))


def _check_is_no_share(size: Decimal, *, cell: str) -> None:
    """Excel holds 5 % as 0,05, and shows that once the cell has lost its format."""
    if size < 1 and "%" not in cell:
        raise Refusal(
            f"Heißt {quoted(cell)} {format_number(size)} % oder {format_number(size.scaleb(2))} %? "
            "Bitte mit Prozentzeichen schreiben."
        )
