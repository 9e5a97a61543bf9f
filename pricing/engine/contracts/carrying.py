"""Taking a contract's own terms along to another version."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from pricing.engine.contracts.stage import StagePrices
from pricing.engine.contracts.terms import AgreedPrice, OwnTerms, base_value_key
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.copies import CopiedRow


@dataclass(frozen=True, kw_only=True)
class CarriedTerms:
    """These are own terms under a new version's keys, and those that have no place there."""

    own: OwnTerms
    left_behind: tuple[str, ...]


def without_own_prices(own: OwnTerms, *, on: date) -> OwnTerms:
    """Return the terms of a fresh start. Discounts and free lines belong to no version."""
    return replace(own, bases_since=on, base_prices={}, base_values={}, agreed_prices={})


def carry_terms(
    timeline: Timeline, version: PricedVersion, *, on: date, to_changed_rows: bool = True
) -> CarriedTerms:
    """Return the own terms with which a contract goes on, on another version.

    Where a row is an unchanged copy, its terms stay as they are. Where it has changed, the own
    price in force becomes an agreed one, unless `to_changed_rows` is off.
    """
    now = timeline.prices_on(on)
    copied = _copied_rows(now, version, on)
    old, left_behind = now.own, []
    base_prices: dict[str, Decimal] = {}
    agreed_prices: dict[str, AgreedPrice] = {}
    for key in dict.fromkeys([*old.agreed_prices, *old.base_prices]):
        if row := copied.get(key):
            if key in old.base_prices:
                base_prices[row.place.key] = old.base_prices[key]
            if key in old.agreed_prices:
                agreed_prices[row.place.key] = old.agreed_prices[key]
        elif to_changed_rows and (agreed := _agreed_anew(now, key, version, on)):
            agreed_prices |= agreed
        else:
            place = now.lineage.rows[key].place
            left_behind.append(f"eigener Preis für {now.version.tariff.place_label(place)}")

    base_values: dict[str, Decimal] = {}
    for clause in now.version.tariff.clauses:
        heirs = {
            row.place.component.clause
            for row in copied.values()
            if row.original.component.clause == clause.code
        }
        for name, value in old.base_values_for(clause).items():
            for heir in map(version.tariff.clause, heirs):
                base_values[base_value_key(heir, name)] = value
            if not heirs:
                left_behind.append(f"eigener Basiswert {name}₀ für {clause.label}")
    own = replace(
        old,
        bases_since=now.bases_since if base_prices or base_values else on,
        base_prices=base_prices,
        base_values=base_values,
        agreed_prices=agreed_prices,
    )
    return CarriedTerms(own=own, left_behind=tuple(left_behind))


def _copied_rows(now: StagePrices, version: PricedVersion, on: date) -> dict[str, CopiedRow]:
    """By their keys on the version that is left."""
    rows = version.lineage_after(now.lineage, on).copied.values()
    # A stage that is replaced on its first day leaves no history for a rebased row to go on from.
    leaves_history = now.stage.starts_on < on or (now.previous is not None and not now.is_move)
    return {row.original.key: row for row in rows if leaves_history or not row.is_rebased}


def _agreed_anew(
    now: StagePrices, key: str, version: PricedVersion, on: date
) -> dict[str, AgreedPrice]:
    """The row's price of the day as an agreed one, if the version has a row that can take it."""
    place = now.lineage.rows[key].place
    price = now.level(on).listed(place.component, place.position).price
    for new_key, history in version.lineage.rows.items():
        component = history.place.component
        is_alike = history.place.unit == place.unit and component.billing is place.component.billing
        if price and is_alike and history.place.identity == place.identity:
            agreed = AgreedPrice(price.on(component.stated), on)
            return {new_key: agreed} if version.can_adjust(new_key, agreed) else {}
    return {}
