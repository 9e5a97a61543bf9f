"""Taking a contract's own terms along to another version."""

from dataclasses import dataclass, replace
from datetime import date

from pricing.engine.contracts.stage import StagePrices
from pricing.engine.contracts.terms import (
    AgreedPrice,
    BaseValue,
    OwnTerms,
    Term,
)
from pricing.engine.contracts.timeline import Timeline
from pricing.engine.contracts.version import PricedVersion
from pricing.engine.records import value_key


@dataclass(frozen=True, kw_only=True)
class CarriedTerms:
    """These are own terms under a new version's keys, and those that have no place there."""

    own: OwnTerms
    left_behind: tuple[str, ...] = ()


def carry_terms(
    timeline: Timeline, version: PricedVersion, *, on: date, to_changed_rows: bool = True
) -> CarriedTerms:
    """Return the own terms with which a contract goes on, on another version.

    Where a row is an unchanged copy, its terms stay as they are. Where it has changed, the own
    price in force becomes an agreed one, unless `to_changed_rows` is off. A move that corrects
    another of the same day starts from the terms before that one, so that nothing is lost.
    """
    now = timeline.prices_on(on)
    if not (now.previous and now.is_move and now.stage.starts_on == on):
        return _Move(now, version, on, to_changed_rows).carry(now.own)
    earlier = CarriedTerms(own=now.previous.own)
    if now.previous.version is not version:
        earlier = _Move(now.previous, version, on, to_changed_rows).carry(earlier.own)
    entered = _Move(now, version, on, to_changed_rows).carry(_entered_on(on, now.own))
    return CarriedTerms(
        own=entered.own.laid_over(earlier.own),
        left_behind=(*earlier.left_behind, *entered.left_behind),
    )


def _entered_on(day: date, own: OwnTerms) -> OwnTerms:
    agreed = {k: a for k, a in own.agreed_prices.items() if a.since == day and not a.carried_from}
    return replace(
        own,
        agreed_prices=agreed,
        base_prices={key: term for key, term in own.base_prices.items() if term.since == day},
        base_values={key: term for key, term in own.base_values.items() if term.since == day},
    )


class _Move:
    """One step from a stage to a version."""

    def __init__(
        self, left: StagePrices, version: PricedVersion, on: date, to_changed_rows: bool
    ) -> None:
        self.left, self.version, self.on, self.to_changed_rows = left, version, on, to_changed_rows
        # A stage that is replaced on its first day is not lived through; the one before it may be.
        goes_on = left.previous if not left.is_move else None
        self.lived = left if left.stage.starts_on < on else goes_on
        links = version.copies_of(left.lineage, on)
        # A rebased row needs a past to go on from.
        self.heirs = {
            each.original: each.key for each in links if self.lived or not each.is_rebased
        }

    def carry(self, own: OwnTerms) -> CarriedTerms:
        agreed, left_behind = self._of_copies(dict(own.agreed_prices)), []
        for key in dict.fromkeys([*own.agreed_prices, *own.base_prices]):
            if key in self.heirs:
                continue
            anew = self._agreed_anew(key) if self.to_changed_rows else {}
            agreed |= anew
            if not anew:
                label = self.left.version.tariff.place_label(self.left.lineage.rows[key].place)
                left_behind.append(f"eigener Preis für {label}")
        base_values: dict[str, BaseValue] = {}
        for clause in self.left.version.tariff.clauses:
            heirs = [self.version.tariff.clause(code) for code in self._heirs_of(clause.code)]
            for name, value in own.base_values_for(clause).items():
                base_values |= {value_key(heir, name): value for heir in heirs}
                if not heirs:
                    left_behind.append(f"eigener Basiswert {name}₀ für {clause.label}")
        carried = replace(
            own,
            agreed_prices=agreed,
            base_prices=self._of_copies(dict(own.base_prices)),
            base_values=base_values,
        )
        return CarriedTerms(own=carried, left_behind=tuple(left_behind))

    def _of_copies(self, terms: dict[str, Term]) -> dict[str, Term]:
        return {self.heirs[key]: term for key, term in terms.items() if key in self.heirs}

    def _heirs_of(self, clause: str) -> set[str]:
        old, new = self.left.lineage.rows, self.version.lineage.rows
        under_it = (key for key in self.heirs if old[key].place.component.clause == clause)
        return {new[self.heirs[key]].place.component.clause for key in under_it}

    def _agreed_anew(self, key: str) -> dict[str, AgreedPrice]:
        """The row's price of the day as an agreed one, if the version has a row to take it."""
        place = self.left.lineage.rows[key].place
        price = self.left.level(self.on).listed(place.component, place.position).price
        is_of_lived = self.lived and self.lived.own.prices_alone == self.left.own.prices_alone
        for new_key, history in self.version.lineage.rows.items():
            heir = history.place
            is_alike = (heir.unit, heir.component.billing) == (place.unit, place.component.billing)
            if price and is_alike and heir.identity == place.identity:
                stated = price.on(heir.component.stated)
                agreed = AgreedPrice(stated, self.on, carried_from=key if is_of_lived else "")
                return {new_key: agreed} if self.version.can_adjust(new_key, agreed) else {}
        return {}
