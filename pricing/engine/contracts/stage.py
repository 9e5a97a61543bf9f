"""One state of a contract, and the prices that it gives."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from pricing.engine.adjustment import Adjustment, ClauseChange, RowChange
from pricing.engine.book import Opening, PriceBook
from pricing.engine.contracts.instalments import EnteredInstalment
from pricing.engine.contracts.own_prices import RowCourse, RowTerms, same_start_as
from pricing.engine.contracts.row_history import RowRound
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.contracts.version import Lineage, PricedVersion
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

    def __init__(self, stage: Stage, previous: "StagePrices | None") -> None:
        self.stage, self.previous = stage, previous
        self.version, self.own = stage.version, stage.own
        self.bases_since = stage.own.bases_since or stage.starts_on
        self.is_move = previous is not None and previous.version is not self.version
        self._courses: dict[str, RowCourse] = {}

    @cached_property
    def lineage(self) -> Lineage:
        if self.previous and not self.is_move:
            return self.previous.lineage
        if self.previous and not self.stage.starts_afresh:
            return self.version.lineage_after(self.previous.lineage, self.stage.starts_on)
        return self.version.lineage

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
            first = max(at for at, stretch in enumerate(past) if stretch.price_round is None)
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
            bases_since=self.bases_since if self._has_own_bases(key) else None,
            base_price=self.own.base_prices.get(key),
            base_values=self.own.base_values_for(clause) if clause else {},
            agreed=self.own.agreed_prices.get(key),
        )

    def _has_own_bases(self, key: str) -> bool:
        clause = self.lineage.rows[key].clause
        return key in self.own.base_prices or bool(clause and self.own.base_values_for(clause))

    def _counts_from(self, key: str) -> date:
        """The day that is the contract's start to a row's clause. A move to a copy keeps it."""
        previous, since = self.previous, self.bases_since
        if previous is None:
            return since
        keeps_day = since == previous.bases_since
        if not self.is_move:
            return previous._counts_from(key) if keeps_day else since
        copied = self.lineage.copied.get(key)
        if copied and (keeps_day or not self._has_own_bases(key)):
            return previous._counts_from(copied.original.key)
        return since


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
