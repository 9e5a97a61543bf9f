"""Stored contracts in, the engine's timelines out."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet

from customers.models import ChosenInstalment, Contract, ContractState, InheritedState, ToldEntry
from pricing import catalogue
from pricing.common.snapshots import thaw
from pricing.engine.contracts.due import ToldRecord
from pricing.engine.contracts.stage import Stage
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.told import KnownPrices, Told, ToldBy
from pricing.engine.contracts.version import PricedVersion
from pricing.models import PriceRound, TariffVersion

TIMELINE_RELATIONS = ("states", "inherited_states", "proposed_instalments")


def with_timelines(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """Return the contracts with all that `Timelines.of` reads, so that it needs no query."""
    return contracts.prefetch_related(*TIMELINE_RELATIONS)


def with_records(contracts: QuerySet[Contract]) -> QuerySet[Contract]:
    """Return the contracts with all that `Timelines.record_of` reads."""
    return with_timelines(contracts).prefetch_related("told_entries")


class Timelines:
    """This loader gives contracts their timelines, and reads each tariff version only once.

    With `assuming`, a draft or a superseded round stands in for the approved one of its day.
    With `as_of`, rounds are those that had been approved by then. `versions` stand in for the
    stored ones with these keys, as in a forecast.
    """

    def __init__(
        self,
        *,
        assuming: PriceRound | None = None,
        as_of: datetime | None = None,
        versions: Mapping[int, PricedVersion] | None = None,
    ) -> None:
        self.assuming, self.as_of = assuming, as_of
        self._versions: dict[int, PricedVersion] = dict(versions or {})

    def version(self, pk: int) -> PricedVersion:
        if pk not in self._versions:
            version = TariffVersion.objects.select_related("tariff").get(pk=pk)
            self._versions[pk] = catalogue.priced_version(
                version, assuming=self.assuming, as_of=self.as_of
            )
        return self._versions[pk]

    def of(
        self,
        contract: Contract,
        *,
        states: Sequence[ContractState] = (),
        inherited: Sequence[InheritedState] = (),
    ) -> Timeline:
        """Return a contract's timeline, or the one that it would have with these `states`.

        One that is not yet saved brings its `inherited` states along.
        """
        if contract.pk:
            inherited = list(contract.inherited_states.all())
        return Timeline(
            [self._stage(state) for state in states or contract.states.all()],
            starts_on=contract.starts_on,
            ends_on=contract.ends_on,
            proposals=contract.proposals,
            inherited=[self._inherited_stage(state) for state in inherited],
        )

    def terms_shown(self, state: ContractState) -> OwnTerms:
        """Return a stored state's own terms as staff see them: see `StagePrices.terms_shown`."""
        own = state.own
        if not any(agreed.carried_from for agreed in own.agreed_prices.values()):
            return own
        return self.of(state.contract).prices_on(state.starts_on).terms_shown

    def record_of(self, contract: Contract) -> ToldRecord:
        """Return a contract's timeline together with what its customer has been told."""
        entries = list(map(self._told, contract.told_entries.all()))
        chosen = self._chosen_instalments.get(contract.pk)
        return ToldRecord(self.of(contract), entries, chosen_instalments=chosen)

    @cached_property
    def _chosen_instalments(self) -> dict[int, dict[date, Decimal]]:
        """They are typed by hand and soon go, so one query fetches those of all contracts."""
        chosen: dict[int, dict[date, Decimal]] = {}
        for pk, day, amount in ChosenInstalment.objects.values_list(
            "contract", "starts_on", "amount"
        ):
            chosen.setdefault(pk, {})[day] = amount
        return chosen

    def _told(self, entry: ToldEntry) -> Told:
        return Told(
            on=entry.starts_on,
            by=ToldBy(entry.by),
            version=self.version(entry.version_id),
            prices=thaw(KnownPrices, entry.prices),
            inputs=entry.inputs,
            printed_gross=entry.printed_gross,
            is_provisional=entry.is_provisional,
            is_documented=entry.is_documented,
            made_at=entry.made_at,
        )

    def _stage(self, state: ContractState) -> Stage:
        return Stage(
            starts_on=state.starts_on,
            version=self.version(state.version_id),
            inputs=state.inputs,
            own=state.own,
            starts_afresh=state.starts_afresh,
            instalment=state.entered_instalment,
            copies=state.copies,
            counts_from=state.counts_from,
        )

    def _inherited_stage(self, state: InheritedState) -> Stage:
        return Stage(
            starts_on=state.starts_on,
            version=self.version(state.version_id),
            inputs={},
            own=state.own,
            copies=state.copies,
            counts_from=state.counts_from,
            starts_afresh=state.starts_afresh,
        )
