"""What contracts cost by period or on a day, and when that changes. This is what billing needs."""

import datetime
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from ninja import Query, Router
from pydantic import Field

from config.api.access import Token
from config.api.fields import Amount, Day, Reply, Text
from config.api.paging import Page, Paging
from config.api.routes.contracts import filtered_contracts
from config.api.routes.shared import answers
from config.api.routes.tariffs import Cost, Price, Sums
from customers.contracts.billing import running_contracts
from customers.contracts.replies import contract_json, period_json
from customers.contracts.timelines import Timelines, with_records, with_timelines
from customers.models import Contract
from pricing.common.staleness import fingerprint
from pricing.engine.contracts.changes import Cause
from pricing.engine.contracts.periods import price_periods
from pricing.engine.contracts.price_list import RowKind
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.told import ToldBy
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.errors import Refusal
from pricing.engine.vat import Basis
from pricing.models import Tariff
from pricing.rounds.agenda import overdue_warning

router = Router(tags=["Contracts"], auth=Token("customers.view_contract"))


class Change(Reply):
    """The yearly cost on the eve and on the day, and the instalment that this suggests."""

    old_gross: Amount
    new_gross: Amount
    instalment: Amount | None
    causes: list[Cause]


class PriceListRow(Reply):
    """One price, rule or discount that a bill may need, whatever the consumption is."""

    code: str
    component: str
    kind: RowKind
    label: str
    unit: str
    net: Amount | None
    gross: Amount | None
    vat_percent: Amount | None
    above: Amount | None
    up_to: Amount | None
    factor: Amount
    on_request: bool
    formula: str | None = Field(description="The yearly amount, given the consumption.")


class Told(Reply):
    """The yearly cost at the prices that the customer believes, and how they learnt of those."""

    gross: Amount
    by: ToldBy


class ContractPrices(Cost):
    """What one contract pays on one day. `change` is null unless that differs from the eve."""

    contract: str
    tariff: str
    version: datetime.date
    date: datetime.date
    prices: list[Price]
    price_list: list[PriceListRow]
    instalment: Amount | None
    change: Change | None
    told: Told


class Period(Reply):
    """A span within which nothing changes for billing. `to` is null while no end is known."""

    starts_on: datetime.date = Field(alias="from")
    to: datetime.date | None
    tariff: str
    inputs: dict[str, bool | str]
    instalment: Amount | None
    price_list: list[PriceListRow]
    basis: Basis
    totals: Sums


class ContractPeriods(Reply):
    """All periods of one contract. `fingerprint` changes whenever anything in them does."""

    contract: str
    fingerprint: str
    periods: list[Period]


class Failure(Reply):
    """A contract that cannot be priced, and why."""

    contract: str
    message: str


class PricesPage(Page[ContractPrices]):
    """The items for one page of contracts. A page may be empty and still have a `next`."""

    failures: list[Failure]


class PeriodsPage(Page[ContractPeriods]):
    """The periods of one page of contracts."""

    failures: list[Failure]


class Choice(Paging):
    """These narrow the contracts down to one tariff, or to one contract's number."""

    tariff: Text | None = None
    contract: Text | None = None


@router.get("/contract-periods", response=answers(PeriodsPage), by_alias=True)
def contract_periods(request: HttpRequest, choice: Query[Choice], since: Day) -> Any:
    """Give each contract's periods from `since` on. They replace all that you hold from that day.

    A contract that has ended by then is listed without periods.
    """
    rows = with_timelines(filtered_contracts(tariff=choice.tariff, number=choice.contract))
    contracts, next_page = choice.cut(request, rows)
    timelines, items, failures = Timelines(), [], []
    for contract in contracts:
        try:
            periods = list(map(period_json, price_periods(timelines.of(contract), since=since)))
        except Refusal as refusal:
            failures.append({"contract": contract.number, "message": str(refusal)})
        else:
            items.append(
                {
                    "contract": contract.number,
                    "fingerprint": fingerprint(periods),
                    "periods": periods,
                }
            )
    return {"items": items, "failures": failures, "next": next_page}


@router.get("/contract-prices", response=answers(PricesPage))
def contract_prices(request: HttpRequest, choice: Query[Choice], date: Day | None = None) -> Any:
    """Give each running contract's own prices on a day, as the command `contract` does."""
    day = date or timezone.localdate()
    contracts = filtered_contracts(tariff=choice.tariff, number=choice.contract)
    tariff = Tariff.objects.filter(code=choice.tariff).first()
    running = contracts & running_contracts(on=day, tariff=tariff)
    return _page(request, choice, running, days_of=lambda _: [day])


@router.get("/contract-changes", response=answers(PricesPage))
def contract_changes(request: HttpRequest, choice: Query[Choice], since: Day) -> Any:
    """Give a contract's prices for each day on which they change, from `since` on.

    Days in the future count too, as far as their rounds are approved.
    """

    def days_of(timeline: Timeline) -> list[datetime.date]:
        return [day for day in timeline.turning_days() if day >= since and timeline.change_on(day)]

    contracts = filtered_contracts(tariff=choice.tariff, number=choice.contract)
    return _page(request, choice, contracts.exclude(ends_on__lt=since), days_of=days_of)


def _page(
    request: HttpRequest,
    paging: Paging,
    rows: QuerySet[Contract],
    *,
    days_of: Callable[[Timeline], Iterable[datetime.date]],
) -> dict[str, Any]:
    contracts, next_page = paging.cut(request, with_records(rows))
    timelines, items, failures = Timelines(), [], []

    @cache
    def warning(version: PricedVersion, day: datetime.date) -> str:
        return overdue_warning(version.book, day)

    for contract in contracts:
        record = timelines.record_of(contract)
        timeline = record.timeline
        try:
            items += [
                contract_json(record, on=day)
                | {"contract": contract.number}
                | {"warning": warning(timeline.prices_on(day).version, day)}
                for day in days_of(timeline)
            ]
        except Refusal as refusal:  # one contract must not keep billing from all the others
            failures.append({"contract": contract.number, "message": str(refusal)})
    return {"items": items, "failures": failures, "next": next_page}
