"""Giving the contracts of earlier releases their record of what was told.

This needs the engine, which no migration may use. So it runs after the last one, and takes up
whatever contract has no record yet.
"""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Prefetch

from customers.contracts.timelines import Timelines, with_timelines
from customers.contracts.told.record import entry_for, record_told
from customers.contracts.upgrading import upgrade_terms
from customers.models import Contract, ContractState, ToldEntry
from pricing.common.batches import batches
from pricing.engine.contracts.due import as_told, told_with_contract
from pricing.engine.contracts.told import KnownPrice, KnownPrices, Told, ToldBy
from pricing.engine.extras import EXTRA_MARK
from pricing.models import PriceRound
from quotes.models import Notice, Offer
from quotes.notices.letters import extra_terms


def record_the_past(**_: Any) -> None:
    """Build each record from the issued notices, and its first entry from the timeline.

    Wrong terms are mended only after that, so that the letters which they call for are due.
    """
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return  # the tables are not this release's yet
    keys = list(Contract.objects.filter(told_entries=None).values_list("pk", flat=True))
    issued = Notice.objects.filter(status=Notice.Status.ISSUED).select_related("document", "run")
    in_order = Prefetch("notices", issued.order_by("document_id"))
    past = _Past()
    for batch in batches(keys):
        offers = Offer.objects.filter(contract__in=batch)
        confirmed = set(offers.exclude(confirmation=None).values_list("contract", flat=True))
        quoted_for = dict(offers.values_list("contract", "priced_on"))
        entries, first_instalments, upgrades = [], [], []
        for contract in with_timelines(Contract.objects.filter(pk__in=batch)).prefetch_related(
            in_order
        ):
            opening = _opening(contract, past, is_documented=contract.pk in confirmed)
            entries += [opening, *_notices(contract, past)]
            if opening.starts_on not in contract.proposals:
                first_instalments += [
                    state.pk
                    for state in contract.states.all()
                    if state.instalment_for == opening.starts_on
                ]
            upgrades.append(
                upgrade_terms(contract, past.now, quoted_for=quoted_for.get(contract.pk))
            )
        with transaction.atomic():
            for upgrade in upgrades:
                upgrade.save()
            record_told(entries)
            ContractState.objects.filter(pk__in=first_instalments).update(instalment_for=None)


class _Past:
    """Timelines as they were at a moment. Those between two approvals are the same."""

    def __init__(self) -> None:
        moments = PriceRound.objects.values_list("approved_at", flat=True)
        self.approvals = sorted(moment for moment in moments if moment)
        self.now = Timelines()
        self._timelines: dict[int, Timelines] = {}

    def at(self, moment: datetime) -> Timelines:
        return self._timelines.setdefault(bisect(self.approvals, moment), Timelines(as_of=moment))


def _opening(contract: Contract, past: _Past, *, is_documented: bool) -> ToldEntry:
    return entry_for(
        contract, told_with_contract(past.now.of(contract)), is_documented=is_documented
    )


def _notices(contract: Contract, past: _Past) -> Iterator[ToldEntry]:
    """A letter printed only the rows that were paid. The others are as they were at the time."""
    for notice in contract.notices.all():
        assert notice.document
        data, issued_at = notice.document.data, notice.document.issued_at
        told = _as_it_was(contract, notice, past.at(issued_at), issued_at)
        told = replace(
            told, prices=_with_printed(told, data), is_provisional=data["is_provisional"]
        )
        entry = entry_for(contract, told, printed_gross=Decimal(data["costs"]["gross"]["new"]))
        entry.made_at, entry.made_by_id = issued_at, notice.document.issued_by_id
        yield entry


def _as_it_was(contract: Contract, notice: Notice, timelines: Timelines, moment: datetime) -> Told:
    """The history has the states that the contract had when the letter was written."""
    written = ContractState.history.filter(contract=contract, history_date__lte=moment)
    latest = {record.id: record for record in written.order_by("history_id")}
    states = [record.instance for record in latest.values() if record.history_type != "-"]
    states.sort(key=lambda state: state.starts_on)
    assert notice.document
    day, own = notice.effective_on, contract.state_on(notice.effective_on).own
    if extra_terms(own, day) == tuple(notice.document.data.get("extra_terms", ())):
        for state in states:  # an earlier upgrade has added some without a word in the history
            state.own = replace(
                state.own,
                free_lines=own.free_lines,
                discounts=own.discounts,
            )
    return as_told(timelines.of(contract, states=states), notice.effective_on, by=ToldBy.NOTICE)


def _with_printed(told: Told, data: dict[str, Any]) -> KnownPrices:
    """What stands in the letter counts, also where a later release has corrected the rule."""
    known = told.prices
    rows, vat = dict(known.rows), dict(known.vat)
    places = {place.key: place for place in told.version.tariff.places()}
    for item in data["costs"]["items"]:
        place, new = places.get(item["key"]), item["new"]
        if item["key"].startswith(EXTRA_MARK) or not (place and new and new["price"]):
            continue
        net, gross = Decimal(new["price"]["net"]), Decimal(new["price"]["gross"])
        rows[place.key] = replace(rows.get(place.key, KnownPrice(net, gross)), net=net, gross=gross)
        percent = new["vat_percent"]
        vat[place.component.code] = None if percent is None else Decimal(percent)
    return replace(known, rows=rows, vat=vat)
