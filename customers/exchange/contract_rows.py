"""From one row of a contract list to the state it describes."""

from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError

from customers.contracts.moves import carried_inputs
from customers.contracts.states import check_discount, check_end, new_state
from customers.contracts.successions import check_succession
from customers.contracts.timelines import Timelines
from customers.exchange.known import KnownRecords
from customers.exchange.lists import Cells, faults_in
from customers.exchange.tariff_columns import VersionColumns, Versions
from customers.models import Contract, ContractState, Customer, Site
from customers.rules import is_german_postcode
from pricing.common.spreadsheets.columns import Table
from pricing.engine.answers import InvalidAnswers
from pricing.engine.contracts.carrying import CarriedTerms, carry_terms
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.extras import Discount
from pricing.engine.numbers import format_date


@dataclass
class ContractRow:
    """The cells that mean the same under every tariff."""

    number: str = ""
    customer: str = ""
    name: str = ""  # exported for the reader's sake, and not imported
    tariff: str = ""
    version: date | None = None
    starts_on: date | None = None
    ends_on: date | None = None
    street: str = ""
    postcode: str = ""
    city: str = ""
    label: str = ""
    valid_from: date | None = None
    instalment: Decimal | None = None
    bases_since: date | None = None
    discount: Decimal | None = None  # in percent
    discounts_end_on: date | None = None


@dataclass(frozen=True, kw_only=True)
class ListedState:
    """The state that a row describes."""

    state: ContractState
    latest: ContractState | None  # the stored one, if the contract is known
    ended_terms: tuple[str, ...]  # own terms that a move leaves behind


@dataclass(frozen=True)
class StateMaker:
    """For a known contract, whatever the list has no column for stays as it is."""

    table: Table
    versions: Versions
    known: KnownRecords
    default_tariff: str
    timelines: Timelines = field(default_factory=Timelines)

    def make(self, row: ContractRow, cells: Cells) -> ListedState:
        latest = self.known.latest_state(row.number, row.customer)
        customer = self._customer(row, latest)
        site = self._site(row, customer, latest)
        starts_on = self._start(row, latest)
        if not row.number:
            with faults_in("tariff"):
                first, *_ = self.versions.of_tariff(row.tariff or self.default_tariff)
            tariff_id = first.version.tariff_id
            latest = self.known.state_at(site, tariff_id=tariff_id, starts_on=starts_on)
        chosen = self._version(row, latest, starts_on)
        contract = Contract(
            pk=latest.contract_id if latest else None,
            number=latest.contract.number if latest else row.number,
            customer=customer,
            site=site,
            starts_on=starts_on,
            ends_on=latest.contract.ends_on if latest and "ends_on" not in cells else row.ends_on,
        )
        since = latest.starts_on if latest else max(starts_on, chosen.version.starts_on)
        with faults_in("ends_on"):
            check_end(contract.ends_on, not_before=since)
        valid_from = row.valid_from or max(since, chosen.version.starts_on)
        try:
            kept = self._kept_terms(latest, chosen, valid_from)
            own = chosen.read_figures(
                cells,
                kept=kept.own,
                starts_on=valid_from,
                is_new_state=latest is None or valid_from > latest.starts_on,
            )
            own = replace(own, bases_since=row.bases_since or own.bases_since)
            state = new_state(
                contract=contract,
                version=chosen.version,
                priced=self.timelines.version(chosen.version.pk),
                starts_on=valid_from,
                inputs=chosen.read_inputs(cells, kept=self._kept_inputs(latest, chosen)),
                instalment=self._instalment(row, cells, latest),
                own=_with_discount(own, row, cells),
            )
        except InvalidAnswers as invalid:
            raise chosen.placed(invalid) from invalid
        except Refusal as refusal:
            raise ValidationError({"valid_from": str(refusal)}) from refusal
        return ListedState(state=state, latest=latest, ended_terms=kept.left_behind)

    def _kept_terms(
        self, latest: ContractState | None, chosen: VersionColumns, on: date
    ) -> CarriedTerms:
        """On a move, own prices and bases stay where the new version is an unchanged copy."""
        if latest is None or latest.version_id == chosen.version.pk:
            return CarriedTerms(own=latest.own if latest else OwnTerms(), left_behind=())
        timeline, version = self.timelines.of(latest.contract), chosen.version.pk
        return carry_terms(timeline, self.timelines.version(version), on=on, to_changed_rows=False)

    def _kept_inputs(self, latest: ContractState | None, chosen: VersionColumns) -> dict[str, str]:
        if latest is None:
            return {}
        earlier = self.versions.all[latest.version_id]
        if earlier is chosen:
            return dict(latest.inputs)
        unlisted = {name: text for name, text in latest.inputs.items() if name not in chosen.keys}
        return carried_inputs(unlisted, earlier.tariff, chosen.tariff)

    def _instalment(
        self, row: ContractRow, cells: Cells, latest: ContractState | None
    ) -> Decimal | None:
        if latest is None or "instalment" in cells:
            return row.instalment
        return latest.contract.latest_instalment

    def check_change(self, row: ContractRow, latest: ContractState) -> None:
        with faults_in("valid_from" if row.valid_from else "number"):
            if row.valid_from is None:
                raise Refusal(
                    f"Den Vertrag {latest.contract} gibt es schon mit anderen Angaben. "
                    "Bitte in einer Spalte „Gültig ab“ angeben, ab wann die neuen gelten."
                )
            check_succession(latest, row.valid_from)

    def _customer(self, row: ContractRow, latest: ContractState | None) -> Customer:
        with faults_in("customer"):
            if latest and not row.customer:
                return latest.contract.customer
            if not row.customer:
                raise Refusal("Für einen neuen Vertrag fehlt die Kundennummer.")
            if (customer := self.known.customer(row.customer)) is None:
                raise Refusal(
                    f"Den Kunden {quoted(row.customer)} gibt es nicht. "
                    "Bitte zuerst die Kunden importieren."
                )
            if latest and latest.contract.customer_id != customer.pk:
                raise Refusal(f"Der Vertrag gehört zum Kunden {latest.contract.customer.number}.")
            return customer

    def _site(self, row: ContractRow, customer: Customer, latest: ContractState | None) -> Site:
        address = {"street": row.street, "postcode": row.postcode, "city": row.city}
        if not any(address.values()):
            at = latest.contract.site if latest else customer
            address = {name: getattr(at, name) for name in address}
        elif missing := [name for name, text in address.items() if not text]:
            message = "Zur Lieferstelle gehören Straße, PLZ und Ort."
            raise ValidationError(dict.fromkeys(missing, message))
        elif not (is_german_postcode(row.postcode) or customer.country):
            raise ValidationError({"postcode": f"{quoted(row.postcode)} hat nicht fünf Ziffern."})
        keeps_label = latest and "label" not in self.table.columns
        label = latest.contract.site.label if latest and keeps_label else row.label
        return self.known.site_like(Site(customer=customer, label=label, **address))

    def _start(self, row: ContractRow, latest: ContractState | None) -> date:
        with faults_in("starts_on"):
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

    def _version(
        self, row: ContractRow, latest: ContractState | None, starts_on: date
    ) -> VersionColumns:
        current = self.versions.all[latest.version_id] if latest else None
        with faults_in("tariff"):
            fallback = current.tariff.code if current else self.default_tariff
            offered = self.versions.of_tariff(row.tariff or fallback)
        if row.version is None:
            if current in offered:
                return current
            day = row.valid_from or starts_on
            return ([v for v in offered if v.version.starts_on <= day] or offered[:1])[-1]
        by_start = {each.version.starts_on: each for each in offered}
        if row.version not in by_start:
            starts = ", ".join(map(format_date, by_start))
            raise ValidationError({"version": f"Der Tarif hat nur Versionen ab {starts}."})
        return by_start[row.version]


def _with_discount(own: OwnTerms, row: ContractRow, cells: Cells) -> OwnTerms:
    """The column stands for the first discount in percent. Others stay as they are."""
    if "discounts_end_on" in cells:
        own = replace(own, discounts_end_on=row.discounts_end_on)
    listed = own.percent_discount
    if "discount" not in cells or row.discount == (listed.size if listed else None):
        return own
    others = tuple(discount for discount in own.discounts if discount is not listed)
    if not row.discount:
        return replace(own, discounts=others)
    discount = replace(listed, size=row.discount) if listed else Discount(size=row.discount)
    with faults_in("discount"):
        check_discount(discount)
    return replace(own, discounts=(discount, *others))
