"""A contract's one price timeline. Pages, notices, revenue and exports all read it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from pricing.engine.adjustment import Adjustment, RowChange
from pricing.engine.answers import InvalidAnswers
from pricing.engine.book import Opening, PriceBook
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.contracts.changes import Cause, ContractChange, prices_differ
from pricing.engine.contracts.instalments import propose
from pricing.engine.contracts.stage import Stage, StagePrices
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.errors import Refusal
from pricing.engine.extras import EXTRA_MARK, discount_lines, free_line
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
        self._prices: list[StagePrices] = []
        for stage in (*inherited, *stages):
            self._prices.append(StagePrices(stage, self._prices[-1] if self._prices else None))
        del self._prices[: len(inherited)]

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

    def cost_on(self, day: date) -> Calculation:
        """Return the recurring lines of a day with their yearly total, discounts included."""
        prices = self.prices_on(day)
        return cost_at(prices.level(day), prices.stage.inputs, prices.own)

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

    def cost_on_eve_of(self, day: date) -> Calculation | None:
        """Return what the day's inputs cost at the prices of the day before."""
        if (level := self.level_on_eve_of(day)) is None:
            return None
        then, now = self.prices_on(day - ONE_DAY).stage, self.prices_on(day).stage
        try:
            return cost_at(level, _inputs_of(now, for_stage=then), then.own)
        except InvalidAnswers:  # the version of that time did not take them
            return cost_at(level, then.inputs, then.own)

    def step_to(self, day: date) -> ContractChange | None:
        """Compare a day with its eve, even if nothing changes. A first day has no eve."""
        before = self.cost_on_eve_of(day) if self.runs_on(day) else None
        if before is None:
            return None
        after, eve = self.cost_on(day), day - ONE_DAY
        adjustment = self.prices_on(day).round_on(day, self._rows_concerned(before, after))
        if adjustment and self.prices_on(day) is not self.prices_on(eve):
            adjustment = _from_prices_paid(adjustment, before, self.prices_on(day).version.tariff)
        is_set = self.prices_on(eve).stage.instalment.for_day >= day > self.first_day
        return ContractChange(
            on=day,
            before=before,
            after=after,
            causes=tuple(self._causes(day, before, adjustment)),
            adjustment=adjustment,
            instalment=propose(self.instalment_on(eve), before, after, is_set=is_set),
        )

    def change_on(self, day: date) -> ContractChange | None:
        """Return the change that the customer must be told of on a day, if there is one."""
        step = self.step_to(day)
        return step if step and prices_differ(step.before, step.after) else None

    def restart_on(self, day: date, *, before: Calculation) -> ContractChange:
        """Compare a first day, which has no eve, with what it was thought to cost `before`."""
        after = self.cost_on(day)
        return ContractChange(
            on=day,
            before=before,
            after=after,
            causes=(),
            adjustment=None,
            instalment=propose(self.instalment_on(day), before, after),
        )

    def book_behind(self, change: ContractChange) -> PriceBook:
        """Return the price book from which a determination can explain a change."""
        rows = self._rows_concerned(change.before, change.after)
        book = self.prices_on(change.on).book_for(rows, until=change.on)
        if change.adjustment is None or not {Cause.MOVE, Cause.OWN_TERMS} & set(change.causes):
            return book
        # The new terms have a past of their own, which this contract did not live through.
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

    def _rows_concerned(self, before: Calculation, after: Calculation) -> list[str]:
        """Those paid on the day, and those behind a cap or minimum that no longer bites."""
        existing = self.prices_on(after.on).lineage.rows
        once_read = (key for line in before.lines for key in line.rests_on if key in existing)
        return list(dict.fromkeys([*paid_rows(after), *once_read]))

    def _causes(
        self, day: date, before: Calculation, adjustment: Adjustment | None
    ) -> Iterator[Cause]:
        then, now = self.prices_on(day - ONE_DAY), self.prices_on(day)
        if now.version is not then.version:
            yield Cause.MOVE
        if now is not then and _has_new_terms(now, then):
            yield Cause.OWN_TERMS
        if adjustment:
            yield _cause_of_round(now, adjustment)
        paid = {line.code for line in before.lines}
        components = [c for c in then.version.tariff.components if c.code in paid]
        codes = _vat_classes(components, then.own)
        classes = [then.version.book.vat_classes[code] for code in codes]
        if any(vat.percent_on(day) != vat.percent_on(day - ONE_DAY) for vat in classes):
            yield Cause.VAT
        if any(component.ends_on == day for component in components):
            yield Cause.CHARGE_ENDS
        if then.own.discounts_on(day - ONE_DAY) and not now.own.discounts_on(day):
            yield Cause.DISCOUNT_ENDS


def paid_rows(cost: Calculation) -> list[str]:
    """Return the keys of the rows whose prices a calculation charges, or works an amount from."""
    charged = (line.row for line in cost.lines if line.row and line.unit_price)
    read = (key for line in cost.lines for key in line.rests_on)
    return list(dict.fromkeys([*charged, *read]))


def cost_at(level: PriceLevel, inputs: Mapping[str, str], own: OwnTerms) -> Calculation:
    """Return what inputs and own terms cost a year at these prices."""
    cost = calculate(level, inputs)
    discounts = own.discounts_on(level.on)
    if not (own.free_lines or discounts):
        return cost
    charges = list(cost.lines)
    for number, free in enumerate(own.free_lines, start=1):
        charges.append(free_line(f"{EXTRA_MARK}frei.{number}", free, level))
    reductions = [
        line
        for number, discount in enumerate(discounts, start=1)
        for line in discount_lines(f"{EXTRA_MARK}nachlass.{number}", discount, charges, cost.basis)
    ]
    return cost.with_lines([*charges, *reductions])


def _from_prices_paid(adjustment: Adjustment, before: Calculation, tariff: Tariff) -> Adjustment:
    """After a move or new terms, a round's own old price may be one that was never paid."""
    paid = {(line.row, line.unit): line.unit_price for line in before.lines}
    only_read = {key for line in before.lines for key in line.rests_on} - {key for key, _ in paid}
    stated = {component.code: component.stated for component in tariff.components}

    def as_paid(row: RowChange) -> RowChange:
        if row.key in only_read:
            return row
        price = paid.get((row.key, row.unit))
        old_price = price.on(stated[row.component]) if price else None
        if old_price == row.old_price or row.is_below_threshold:
            return row
        return replace(row, old_price=old_price, contributions=())

    clauses = (replace(c, rows=tuple(map(as_paid, c.rows))) for c in adjustment.clauses)
    return replace(adjustment, clauses=tuple(clauses))


def _inputs_of(stage: Stage, *, for_stage: Stage) -> Mapping[str, str]:
    """One stage's answers, as far as another's version asks the same things."""
    if stage.version is for_stage.version:
        return stage.inputs
    inputs = dict(for_stage.inputs)
    for name, text in stage.inputs.items():
        asked, other = stage.version.tariff.input(name), for_stage.version.tariff.input(name)
        if asked and other and (asked.kind, asked.unit) == (other.kind, other.unit):
            inputs[name] = text
    return inputs


def _turning_days(stage: Stage) -> Iterator[date]:
    book, components = stage.version.book, stage.version.tariff.components
    yield from (adjustment.effective_on for adjustment in book.adjustments)
    yield from (component.ends_on for component in components if component.ends_on)
    for code in _vat_classes(components, stage.own):
        yield from (starts_on for starts_on, _ in book.vat_classes[code].rates)
    if day := stage.own.first_day_without_discounts:
        yield day


def _vat_classes(components: Sequence[Component], own: OwnTerms) -> set[str]:
    return {c.vat_class for c in components} | {line.vat_class for line in own.free_lines}


def _own_rows(own: OwnTerms) -> set[str]:
    return {*own.base_prices, *own.agreed_prices}


def _has_new_terms(now: StagePrices, then: StagePrices) -> bool:
    new, old, day = now.own, then.own, now.stage.starts_on
    discounts = new.discounts_on(day)
    if new.free_lines != old.free_lines or (discounts and discounts != old.discounts_on(day)):
        return True
    if now.is_move:  # own prices that end or carry over belong to the move
        carried = {
            price.price for price in map(then.level(day).prices.get, _own_rows(old)) if price
        }
        return any(a.since == day and a.price not in carried for a in new.agreed_prices.values())
    return now.bases_since != then.bases_since or any(
        getattr(new, name) != getattr(old, name)
        for name in ("agreed_prices", "base_prices", "base_values")
    )


def _cause_of_round(prices: StagePrices, adjustment: Adjustment) -> Cause:
    day = adjustment.effective_on
    replaced = [earlier for earlier in prices.version.superseded if earlier.effective_on == day]
    if not replaced:
        return Cause.ROUND
    is_final = replaced[-1].is_provisional and not adjustment.is_provisional
    return Cause.FINAL_ROUND if is_final else Cause.CORRECTION
