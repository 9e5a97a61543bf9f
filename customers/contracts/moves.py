"""Moving contracts to another tariff version from a date."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from customers.contracts.states import new_state
from customers.contracts.successions import Succession, check_succession, save_successions, succeed
from customers.contracts.timelines import TIMELINE_RELATIONS, Timelines
from customers.models import Contract, ContractState
from pricing.common.batches import BATCH_SIZE, batches
from pricing.engine.contracts.carrying import carry_terms
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal, quoted
from pricing.engine.tariff import InputKind, Tariff
from pricing.models import TariffVersion

# What one request prices and moves with time to spare. A repeat goes on with the rest.
MAX_MOVES = 5_000


@dataclass
class Move:
    """A move holds the contracts that it takes, priced before and after, and those it cannot."""

    successions: list[Succession] = field(default_factory=list)
    refused: list[tuple[Contract, str]] = field(default_factory=list)
    has_more: bool = False

    @property
    def by_effect(self) -> list[Succession]:
        """Those whose cost changes most come first."""
        return sorted(self.successions, key=lambda each: -abs(each.comparison.difference))

    @property
    def changed(self) -> int:
        return sum(each.comparison.differs for each in self.successions)

    @property
    def gross_before(self) -> Decimal:
        return sum((s.comparison.before.yearly.gross for s in self.successions), Decimal("0.00"))

    @property
    def gross_after(self) -> Decimal:
        return sum((s.comparison.after.yearly.gross for s in self.successions), Decimal("0.00"))

    @property
    def difference(self) -> Decimal:
        return self.gross_after - self.gross_before


def plan_move(
    *, contracts: QuerySet[Contract], version: TariffVersion, on: date, drop_own_bases: bool = False
) -> Move:
    """Work a move out without saving it. Contracts already on the version are passed over."""
    timelines, move = Timelines(), Move()
    waiting = (
        _waiting(contracts, version)
        .select_related("contract__customer")
        .prefetch_related(*(f"contract__{name}" for name in TIMELINE_RELATIONS))
    )
    for latest in waiting.iterator(BATCH_SIZE):
        if len(move.successions) == MAX_MOVES:
            move.has_more = True
            break
        # A contract that starts later is on the new version from its start.
        day = max(on, latest.contract.starts_on)
        try:
            move.successions.append(_moved(latest, version, timelines, day, afresh=drop_own_bases))
        except Refusal as refusal:
            move.refused.append((latest.contract, str(refusal)))
    return move


@transaction.atomic
def move_contracts(
    *, contracts: QuerySet[Contract], version: TariffVersion, on: date, drop_own_bases: bool = False
) -> Move:
    """Move those that can be moved; the others are returned with the reason."""
    for batch in batches(list(_waiting(contracts, version).values_list("contract", flat=True))):
        list(Contract.objects.select_for_update().filter(pk__in=batch).order_by("pk").values("pk"))
    move = plan_move(contracts=contracts, version=version, on=on, drop_own_bases=drop_own_bases)
    save_successions(move.successions)
    return move


def carried_terms(
    latest: ContractState, version: TariffVersion, timelines: Timelines, *, on: date
) -> OwnTerms:
    """Return a contract's own terms for another version, or refuse if one has no place there."""
    carried = carry_terms(timelines.of(latest.contract), timelines.version(version.pk), on=on)
    if carried.left_behind:
        names = "; ".join(carried.left_behind)
        raise Refusal(f"Das lässt sich nicht in die neue Version übernehmen: {names}.")
    return carried.own


def carried_inputs(inputs: dict[str, str], old: Tariff, new: Tariff) -> dict[str, str]:
    """Return the answers that another version asks for under the same name and in the same unit."""
    carried = {}
    for name, text in inputs.items():
        asked, earlier = new.input(name), old.input(name)
        if asked is None or asked.kind is InputKind.DERIVED:
            continue
        if earlier and earlier.unit and asked.unit and earlier.unit != asked.unit:
            raise Refusal(
                f"{quoted(asked.label)} zählt bisher in {earlier.unit}, künftig in {asked.unit}. "
                "Bitte geben Sie den Wert neu an."
            )
        carried[name] = text
    return carried


def _moved(
    latest: ContractState, version: TariffVersion, timelines: Timelines, day: date, *, afresh: bool
) -> Succession:
    check_succession(latest, day)
    old, new = timelines.version(latest.version_id), timelines.version(version.pk)
    own = latest.own.extras_alone if afresh else carried_terms(latest, version, timelines, on=day)
    state = new_state(
        contract=latest.contract,
        version=version,
        priced=new,
        starts_on=day,
        inputs=carried_inputs(latest.inputs, old.tariff, new.tariff),
        instalment=latest.contract.latest_instalment,
        own=own,
    )
    succession = succeed(latest, state, timelines, afresh=afresh)
    if succession.comparison.after.on_request and not succession.comparison.before.on_request:
        label = succession.comparison.after.on_request[0].full_label
        raise Refusal(f"Für {quoted(label)} hätte der Vertrag keinen Preis (auf Anfrage).")
    return succession


def _waiting(contracts: QuerySet[Contract], version: TariffVersion) -> QuerySet[ContractState]:
    latest = ContractState.objects.filter(contract__in=contracts.values("pk"), ends_on=None)
    return latest.exclude(version=version)
