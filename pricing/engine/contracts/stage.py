"""One state of a contract, and the prices that it gives."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from pricing.engine.adjustment import Adjustment, ClauseChange, RowChange
from pricing.engine.book import Opening, PriceBook
from pricing.engine.contracts.courses import RowCourse, RowTerms
from pricing.engine.contracts.instalments import EnteredInstalment
from pricing.engine.contracts.own_prices import same_start_as
from pricing.engine.contracts.row_history import RowRound
from pricing.engine.contracts.terms import AgreedPrice, BaseValue, OwnTerms
from pricing.engine.contracts.version import CopyLink, Lineage, PricedVersion
from pricing.engine.errors import Refusal
from pricing.engine.indices import Reading
from pricing.engine.levels import PriceLevel, RowPrice


@dataclass(frozen=True, kw_only=True)
class Stage:
    """A stage is what a contract says from one day until its next change."""

    starts_on: date
    version: PricedVersion
    inputs: Mapping[str, str]
    own: OwnTerms
    starts_afresh: bool = False  # after a move it pays the general prices, even on a copy
    instalment: EnteredInstalment = EnteredInstalment()
    copies: tuple[CopyLink, ...] | None = None  # what its move found; None for one not yet made
    # Where a clause counts from the contract's start: another day than that, or than its move's.
    counts_from: date | None = None


def inputs_for(
    version: PricedVersion, inputs: Mapping[str, str], *, quantities_of: Stage
) -> Mapping[str, str]:
    """Return a version's `inputs` with a stage's answers, as far as both ask the same things."""
    if quantities_of.version is version:
        return quantities_of.inputs
    merged = dict(inputs)
    for name, text in quantities_of.inputs.items():
        asked, other = quantities_of.version.tariff.input(name), version.tariff.input(name)
        if asked and other and (asked.kind, asked.unit) == (other.kind, other.unit):
            merged[name] = text
    return merged


class StagePrices:
    """This gives a stage's prices on any day. It works a row out when first asked for it."""

    def __init__(self, stage: Stage, previous: "StagePrices | None", *, began_on: date) -> None:
        self.stage, self.previous, self.began_on = stage, previous, began_on
        self.version, self.own = stage.version, stage.own
        self.is_move = previous is not None and previous.version is not self.version
        self._courses: dict[str, RowCourse] = {}

    @cached_property
    def lineage(self) -> Lineage:
        if self.previous and not self.is_move:
            return self.previous.lineage
        if self.previous and self.copies:
            return self.version.lineage_after(
                self.previous.lineage, self.stage.starts_on, self.copies
            )
        return self.version.lineage

    @cached_property
    def copies(self) -> tuple[CopyLink, ...] | None:
        """The rows that go on as they were before its move; None if it is no move."""
        if not (self.previous and self.is_move):
            return None
        if self.stage.starts_afresh:
            return ()
        if self.stage.copies is None:
            return self.version.copies_of(self.previous.lineage, self.stage.starts_on)
        return self.stage.copies

    @cached_property
    def terms_shown(self) -> OwnTerms:
        """Its own terms, with the present figure of each price that a move has carried."""
        agreed = dict(self.own.agreed_prices)
        for key in agreed:
            with suppress(Refusal):
                agreed[key] = self._agreed_price(key) or agreed[key]
        return replace(self.own, agreed_prices=agreed)

    @cached_property
    def has_recorded_prices(self) -> bool:
        firsts = (history.rounds[0] for history in self.lineage.rows.values() if history.rounds)
        return any(each.recorded for each in firsts)

    def level(self, on: date) -> PriceLevel:
        """Return the prices that the contract pays on a day, without one-off charges."""
        return PriceLevel(
            tariff=self.version.tariff,
            on=on,
            prices=_PricesOn(self, on),
            vat_classes=self.version.book.vat_classes,
        )

    def course(self, key: str) -> RowCourse:
        """Return what this stage's terms make of one row's price, through time."""
        if key not in self._courses:
            self._courses[key] = self.version.course(self.lineage.rows[key], self._terms_for(key))
        return self._courses[key]

    def round_on(self, day: date, rows: Collection[str]) -> Adjustment | None:
        """Return what a round of that day does to these rows, if it reaches any of them."""
        stretches = {key: self.course(key).on(day) for key in rows}
        return self._gathered(
            day, {key: s.price_round for key, s in stretches.items() if s.since == day}
        )

    def rounds_behind(self, day: date, rows: Collection[str]) -> list[RowRound]:
        """Return for each of these rows the round whose price it pays on a day, if it is one."""
        rounds = (self.course(key).on(day).price_round for key in rows)
        return [each for each in rounds if each and each.change]

    def round_days_behind(self, day: date, rows: Collection[str]) -> list[date]:
        """Return the days of those rounds, and of the ones whose prices a copy has started with."""
        stretches = (self.course(key).on(day) for key in rows)
        opening = (s.price for s in stretches if s.price and s.since == date.min)
        days = {price.since for price in opening if price.index_values}
        return sorted(days | {each.on for each in self.rounds_behind(day, rows)})

    def book_for(self, rows: Collection[str], *, until: date) -> PriceBook:
        """Return the book that explains these rows' prices: the general one, where it does."""
        general = self.version.recurring_book
        if not any(self.course(key).on(until).is_own for key in rows):
            return general
        opening: dict[str, RowPrice] = {}
        by_day: dict[date, dict[str, RowRound | None]] = {}
        for key in rows:
            past = [stretch for stretch in self.course(key).stretches if stretch.since <= until]
            first = max(at for at, s in enumerate(past) if s.is_recorded or not s.price_round)
            if price := past[first].price:
                opening[key] = price
            for stretch in past[first + 1 :]:
                by_day.setdefault(stretch.since, {})[key] = stretch.price_round
        adjustments = (self._gathered(day, by_day[day]) for day in sorted(by_day))
        return replace(
            general,
            adjustments=tuple(filter(None, adjustments)),
            opening=Opening(prices=opening),
            has_own_bases=True,
        )

    def _gathered(self, day: date, rounds: Mapping[str, RowRound | None]) -> Adjustment | None:
        """Rows of one clause stand together, unless they are on different base values."""
        groups: dict[tuple[str, tuple[Reading, ...]], list[RowChange]] = {}
        for key, price_round in rounds.items():
            if price_round and price_round.change:
                clause = self.lineage.rows[key].place.component.clause
                groups.setdefault((clause, price_round.readings), []).append(price_round.change)
        clauses = tuple(
            ClauseChange(code=code, readings=readings, rows=tuple(rows))
            for (code, readings), rows in groups.items()
        )
        return Adjustment(effective_on=day, clauses=clauses) if clauses else None

    def _terms_for(self, key: str) -> RowTerms:
        history = self.lineage.rows[key]
        clause, counts_from = history.clause, None
        if clause and clause.base_at_contract_start and clause.builds_on_a_price:
            counts_from = same_start_as(self._counts_from(key), history, self.version.indices)
        return RowTerms(
            counts_from=counts_from,
            base_price=self.own.base_prices.get(key),
            base_values=self._base_values(key),
            agreed=self._agreed_price(key),
        )

    def _agreed_price(self, key: str) -> AgreedPrice | None:
        """One that a move has carried follows the old version up to that day, whenever approved."""
        agreed, left = self.own.agreed_prices.get(key), self.previous
        if agreed is None or not agreed.carried_from:
            return agreed
        while left and left.stage.starts_on >= agreed.since:
            left = left.previous
        if left is None or agreed.carried_from not in left.lineage.rows:
            return agreed
        place = left.lineage.rows[agreed.carried_from].place
        price = left.level(agreed.since).listed(place.component, place.position).price
        stated = self.lineage.rows[key].place.component.stated
        return replace(agreed, price=price.on(stated)) if price else agreed

    def _base_values(self, key: str) -> tuple[tuple[str, BaseValue], ...]:
        """By symbol. A replaced one still stands behind the price until the next round."""
        clause = self.lineage.rows[key].clause
        own = self.own.base_values_for(clause) if clause and self.own.base_values else {}
        key_before = self._key_before(key) if own else None
        earlier = self.previous._base_values(key_before) if self.previous and key_before else ()
        replaced = (
            each for each in earlier if each[0] in own and each[1].since < own[each[0]].since
        )
        return (*replaced, *own.items())

    def _key_before(self, key: str) -> str | None:
        """The key under which the same row stood in the stage before, if it did."""
        if not self.is_move:
            return key if self.previous else None
        link = self.lineage.copied.get(key)
        return link.original if link else None

    def _counts_from(self, key: str) -> date:
        """The day that is the contract's start to a row's clause. A move to a copy keeps it."""
        stated, key_before = self.stage.counts_from, self._key_before(key)
        if self.previous is None:
            return stated or max(self.began_on, self.version.tariff.starts_on)
        if key_before is None:
            return stated or self.stage.starts_on
        has_bases = key in self.own.base_prices or self._base_values(key)
        if stated and (has_bases or not self.is_move):
            return stated
        return self.previous._counts_from(key_before)


class _PricesOn(Mapping[str, RowPrice]):
    """Lazy, so that a row which the contract does not pay can neither cost time nor fail."""

    def __init__(self, prices: StagePrices, day: date) -> None:
        self.prices, self.day = prices, day

    def __getitem__(self, key: str) -> RowPrice:
        if (price := self.prices.course(key).on(self.day).price) is None:
            raise KeyError(key)
        return price

    def __iter__(self) -> Iterator[str]:
        return (key for key in self.prices.lineage.rows if key in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)
