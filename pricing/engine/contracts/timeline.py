"""A contract's one price timeline. Pages, notices, revenue and exports all read it."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from pricing.engine.adjustment import Adjustment, RowChange
from pricing.engine.book import Opening, PriceBook
from pricing.engine.calculation import Calculation
from pricing.engine.contracts.changes import Cause, ContractChange
from pricing.engine.contracts.instalments import propose
from pricing.engine.contracts.price_list import PriceList, RowKind
from pricing.engine.contracts.row_history import RowRound
from pricing.engine.contracts.stage import Stage, StagePrices, inputs_for
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.levels import PriceLevel, RowPrice
from pricing.engine.numbers import format_date
from pricing.engine.tariff import Component, Tariff

ONE_DAY = timedelta(days=1)


class Timeline:
    """A timeline says what one contract costs on any day, and on which days that changes.

    `stages` are in order. A contract may have begun before the first, if its older terms were
    never recorded. `proposals` are the instalments of its issued notices, by their day.
    `inherited` are the stages of an earlier owner's contract, from which the prices go on.
    """

    def __init__(
        self,
        stages: Sequence[Stage],
        *,
        starts_on: date | None = None,
        ends_on: date | None = None,
        proposals: Mapping[date, Decimal] | None = None,
        inherited: Sequence[Stage] = (),
    ) -> None:
        self.stages, self.proposals = stages, proposals or {}
        self.first_day, self.last_day = stages[0].starts_on, ends_on or date.max
        self.starts_on = starts_on or self.first_day
        self._price_lists: dict[date, PriceList] = {}
        self.stage_prices: list[StagePrices] = []  # those of the inherited stages too
        began_on = inherited[0].starts_on if inherited else self.starts_on
        for stage in (*inherited, *stages):
            previous = self.stage_prices[-1] if self.stage_prices else None
            self.stage_prices.append(StagePrices(stage, previous, began_on=began_on))
        self._prices = self.stage_prices[len(inherited) :]

    def runs_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day

    def check_runs_on(self, day: date) -> None:
        if day < self.first_day:
            raise Refusal(f"Der Vertrag hat erst ab dem {format_date(self.first_day)} Preise.")
        if day > self.last_day:
            raise Refusal(f"Der Vertrag endet am {format_date(self.last_day)}.")

    def prices_on(self, day: date) -> StagePrices:
        """Return the prices of the stage that holds on a day; before the first, that one's."""
        begun = (prices for prices in reversed(self._prices) if prices.stage.starts_on <= day)
        return next(begun, self._prices[0])

    def level_on(self, day: date) -> PriceLevel:
        """Return the prices that this contract pays on a day, without one-off charges."""
        return self.prices_on(day).level(day)

    def price_list_on(self, day: date) -> PriceList:
        """Return all that the contract may pay on a day, whatever it consumes."""
        if day not in self._price_lists:
            prices = self.prices_on(day)
            self._price_lists[day] = PriceList(prices.level(day), prices.stage.inputs, prices.own)
        return self._price_lists[day]

    def cost_on(self, day: date) -> Calculation:
        """Return the recurring lines of a day with their yearly total, discounts included."""
        return self.price_list_on(day).cost

    def level_on_eve_of(self, day: date) -> PriceLevel | None:
        """Return the prices of the day before, on whatever version; None on the first day."""
        eve, prices = day - ONE_DAY, self.prices_on(day)
        if day > self.first_day:
            return self.level_on(eve)
        if eve < max(self.starts_on, prices.version.tariff.starts_on):
            return None
        # The record begins today, the contract earlier. Own prices were not new on that account.
        level, today = prices.level(eve), prices.level(day).prices
        own = _own_rows(prices.own)
        unadjusted = {key for key in own if prices.course(key).on(day).price_round is None}
        return replace(level, prices={**level.prices, **{key: today[key] for key in unadjusted}})

    def price_list_on_eve_of(self, day: date) -> PriceList | None:
        """Return the prices of the day before, with the day's inputs."""
        if (level := self.level_on_eve_of(day)) is None:
            return None
        then, now = self.prices_on(day - ONE_DAY).stage, self.prices_on(day).stage
        prices = PriceList(
            level, inputs_for(then.version, then.inputs, quantities_of=now), then.own
        )
        return prices if prices.takes_its_inputs else replace(prices, inputs=then.inputs)

    def step_to(self, day: date) -> ContractChange | None:
        """Compare a day with its eve, even if nothing changes. A first day has no eve."""
        old = self.price_list_on_eve_of(day) if self.runs_on(day) else None
        if old is None:
            return None
        new, eve = self.price_list_on(day), day - ONE_DAY
        adjustment = self.prices_on(day).round_on(day, new.row_keys)
        is_new_stage = self.prices_on(day) is not self.prices_on(eve)
        if adjustment and (is_new_stage or self._is_outdated(adjustment)):
            adjustment = _from_prices_paid(adjustment, old, self.prices_on(day).version.tariff)
        is_set = self.prices_on(eve).stage.instalment.for_day >= day > self.first_day
        causes = tuple(self._causes(day, old))
        is_set = is_set or causes == (Cause.RECORD,)
        return ContractChange(
            on=day,
            old_prices=old,
            new_prices=new,
            causes=causes,
            adjustment=adjustment,
            instalment=propose(self.instalment_on(eve), old.cost, new.cost, is_set=is_set),
        )

    def change_on(self, day: date) -> ContractChange | None:
        """Return how the prices change from the eve to a day, if they do."""
        step = self.step_to(day)
        return step if step and step.differs else None

    def causes_on(self, day: date) -> tuple[Cause, ...]:
        """Return all that happens to the prices on a day, without working out a cost."""
        old = self.price_list_on_eve_of(day)
        return tuple(self._causes(day, old)) if old else ()

    def book_behind(self, change: ContractChange) -> PriceBook:
        """Return the price book from which a determination can explain a change."""
        book = self.prices_on(change.on).book_for(change.new_prices.row_keys, until=change.on)
        has_new_terms = {Cause.MOVE, Cause.OWN_TERMS} & set(change.causes)
        stored = book.adjustment_on(change.on)
        if not change.adjustment or not (has_new_terms or (stored and self._is_outdated(stored))):
            return book
        # The round has a past of its own, which this contract did not live through.
        old = {row.key: row.old_price for row in change.adjustment.rows}
        eve = change.on - ONE_DAY
        paid = {key: RowPrice(price, eve) for key, price in old.items() if price is not None}
        return replace(book, adjustments=(change.adjustment,), opening=Opening(prices=paid))

    def turning_days(self) -> list[date]:
        """Return every day on which the prices can change, and the first day, in order."""
        days = {stage.starts_on for stage in self.stages}
        for stage, successor in zip(self.stages, [*self.stages[1:], None], strict=True):
            end = successor.starts_on if successor else date.max
            days |= {day for day in _turning_days(stage) if stage.starts_on < day < end}
        return sorted(day for day in days if day <= self.last_day)

    def instalment_on(self, day: date) -> Decimal | None:
        """Return the latest notice's proposal, unless staff have entered an instalment since."""
        return self.prices_on(day).stage.instalment.on(day, self.proposals)

    def with_proposals(self, proposals: Mapping[date, Decimal]) -> "Timeline":
        """Return the same prices with other instalments told."""
        other = copy(self)
        other.proposals = dict(proposals)
        return other

    def _is_outdated(self, adjustment: Adjustment) -> bool:
        """Whether a round starts from an old price that was corrected or recorded afterwards."""
        eve = adjustment.effective_on - ONE_DAY
        if eve < self.first_day:
            return False
        prices, rows = self.level_on(eve).prices, self.price_list_on(eve + ONE_DAY).row_keys
        olds = ((row.old_price, prices.get(row.key)) for row in adjustment.rows if row.key in rows)
        return any(paid and paid.price != old for old, paid in olds)

    def _causes(self, day: date, old: PriceList) -> Iterator[Cause]:
        then, now = self.prices_on(day - ONE_DAY), self.prices_on(day)
        if now.version is not then.version:
            yield Cause.MOVE
        if now is not then and _has_new_terms(now, then):
            yield Cause.OWN_TERMS
        behind = now.rounds_behind(day, self.price_list_on(day).row_keys)
        if rounds := [each for each in behind if each.on == day]:
            yield _cause_of_round(now, rounds)
        if day in now.version.book.records:
            stretches = (now.course(key).on(day) for key in self.price_list_on(day).row_keys)
            if any(each.is_recorded and each.since == day for each in stretches):
                yield Cause.RECORD
        paid = {row.code for row in old.rows if row.kind is not RowKind.REFERENCE}
        components = [c for c in then.version.tariff.components if c.code in paid]
        codes = _vat_classes(components, then.own)
        classes = [then.version.book.vat_classes[code] for code in codes]
        if any(vat.percent_on(day) != vat.percent_on(day - ONE_DAY) for vat in classes):
            yield Cause.VAT
        if any(component.ends_on == day for component in components):
            yield Cause.CHARGE_ENDS
        if len(now.own.discounts_on(day)) < len(then.own.discounts_on(day - ONE_DAY)):
            yield Cause.DISCOUNT_ENDS


def _from_prices_paid(adjustment: Adjustment, old: PriceList, tariff: Tariff) -> Adjustment:
    """After a move or new terms, a round's own old price may be one that was never paid."""
    paid = {(row.key, row.unit): row.price for row in old.rows if row.place}
    stated = {component.code: component.stated for component in tariff.components}

    def as_paid(row: RowChange) -> RowChange:
        price = paid.get((row.key, row.unit))
        old_price = price.on(stated[row.component]) if price else None
        if old_price == row.old_price or row.is_below_threshold:
            return row
        return replace(row, old_price=old_price, contributions=())

    clauses = (replace(c, rows=tuple(map(as_paid, c.rows))) for c in adjustment.clauses)
    return replace(adjustment, clauses=tuple(clauses))


def _turning_days(stage: Stage) -> Iterator[date]:
    book, components = stage.version.book, stage.version.tariff.components
    yield from (adjustment.effective_on for adjustment in book.adjustments)
    yield from (component.ends_on for component in components if component.ends_on)
    for code in _vat_classes(components, stage.own):
        yield from (starts_on for starts_on, _ in book.vat_classes[code].rates)
    yield from (each.lapses_on for each in stage.own.discounts if each.lapses_on)


def _vat_classes(components: Sequence[Component], own: OwnTerms) -> set[str]:
    return {c.vat_class for c in components} | {line.vat_class for line in own.free_lines}


def _own_rows(own: OwnTerms) -> set[str]:
    return {*own.base_prices, *own.agreed_prices}


def _has_new_terms(now: StagePrices, then: StagePrices) -> bool:
    new, old, day = now.own, then.own, now.stage.starts_on
    added = {d.undated for d in new.discounts_on(day)} - {d.undated for d in old.discounts_on(day)}
    if new.free_lines != old.free_lines or added:
        return True
    if now.is_move:  # own prices that end or carry over belong to the move
        carried = {
            price.price for price in map(then.level(day).prices.get, _own_rows(old)) if price
        }
        agreed = now.terms_shown.agreed_prices.values()
        return any(a.since == day and a.price not in carried for a in agreed)
    return now.stage.counts_from is not None or new.prices_alone != old.prices_alone


def _cause_of_round(prices: StagePrices, rounds: Sequence[RowRound]) -> Cause:
    day = rounds[0].on
    replaced = [earlier for earlier in prices.version.superseded if earlier.effective_on == day]
    if not replaced:
        return Cause.ROUND
    is_final = replaced[-1].is_provisional and not any(each.is_provisional for each in rounds)
    return Cause.FINAL_ROUND if is_final else Cause.CORRECTION
