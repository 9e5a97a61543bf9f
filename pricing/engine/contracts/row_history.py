"""One row's general price through time, across the copies of its version."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.adjustment import ClauseRun, RowChange
from pricing.engine.book import PriceBook
from pricing.engine.clauses import Clause
from pricing.engine.contracts.waivers import waived_alike
from pricing.engine.copies import base_values_on
from pricing.engine.indices import IndexValues, Indices, Reading, values_of
from pricing.engine.levels import RowPrice
from pricing.engine.tables import Pricing
from pricing.engine.tariff import RowPlace, Tariff

OWN_BASE_SPAN = "laut Vertrag"


@dataclass(frozen=True, kw_only=True)
class RowRound:
    """This is one round as it bears on one row."""

    on: date
    readings: tuple[Reading, ...]
    change: RowChange | None  # None for a row on request, which has no general price
    recorded: RowPrice | None = None  # the price that a recorded round has set, with no `change`
    behind_record: IndexValues | None = None  # set for every row of a clause that a record names

    @property
    def is_provisional(self) -> bool:
        return any(reading.is_provisional for reading in self.readings)

    def in_proportion(self, proportion: Fraction, clause: Clause) -> "RowRound":
        """Return a recorded round for a price that is this multiple of the general one."""
        if self.recorded is None or proportion == 1:
            return self
        price = clause.rounding.price(Fraction(self.recorded.price) * proportion)
        return replace(self, recorded=replace(self.recorded, price=price))

    def price_after(self, old: RowPrice | None) -> RowPrice | None:
        """Return the price in force after this round, which a threshold may leave as it was."""
        if self.recorded:
            new = self.recorded
        elif self.change is None or not self.change.sets_price:
            return old
        else:
            values, unrounded = values_of(self.readings), self.change.unrounded
            new = RowPrice(self.change.new_price, self.on, values, unrounded=unrounded)
        return replace(new, vat_day=old.vat_day, is_agreed=old.is_agreed) if old else new


@dataclass(frozen=True, kw_only=True, eq=False)
class RowHistory:
    """A history holds a row's first price and its rounds, before any own terms."""

    tariff: Tariff
    place: RowPlace
    clause: Clause | None
    base_price: Decimal | None
    opening: RowPrice | None
    opening_values: IndexValues  # behind the first price; where one is absent, its base value
    rounds: tuple[RowRound, ...]
    # Set once a move has left the row on other bases or prices than its present version's.
    is_inherited: bool = False
    inherited_bases: Mapping[str, IndexValues] = field(default_factory=dict)

    @property
    def is_on_request(self) -> bool:
        return self.place.row.pricing is Pricing.ON_REQUEST

    def price_on(self, day: date) -> RowPrice | None:
        price = self.opening
        for price_round in self.rounds:
            if price_round.on <= day:
                price = price_round.price_after(price)
        return price


def histories_of(book: PriceBook) -> Iterator[RowHistory]:
    """Yield the history of each recurring row of a version."""
    tariff, opening = book.tariff.recurring_part, book.level(date.min).prices
    changes = [{row.key: row for row in adjustment.rows} for adjustment in book.adjustments]
    readings = [adjustment.readings for adjustment in book.adjustments]
    for place in tariff.places():
        code, price = place.component.clause, opening.get(place.key)
        is_adjusted = bool(code) and place.row.pricing is not Pricing.AT_COST
        rounds = (
            RowRound(on=adjustment.effective_on, readings=read[code], change=rows.get(place.key))
            for adjustment, read, rows in zip(book.adjustments, readings, changes, strict=True)
            if is_adjusted and code in read and place.component.applies_on(adjustment.effective_on)
        )
        if price:
            behind = price.behind
        else:
            behind = book.opening.last_rounds.get(code, IndexValues(tariff.starts_on, {}))
        yield RowHistory(
            tariff=tariff,
            place=place,
            clause=tariff.clause(code) if is_adjusted else None,
            base_price=place.row.price,
            opening=replace(price, vat_day=tariff.starts_on) if price else None,
            opening_values=behind,
            rounds=(*_recorded_rounds(book, place), *rounds),
        )


def _recorded_rounds(book: PriceBook, place: RowPlace) -> Iterator[RowRound]:
    """A row on request has no price to record, but the values behind it are its clause's."""
    follows_clause = place.row.pricing is Pricing.ON_REQUEST and place.component.clause
    for on, record in book.records.items():
        if price := record.new_prices(on).get(place.key):
            yield RowRound(
                on=on, readings=(), change=None, recorded=price, behind_record=price.behind
            )
        elif follows_clause and (behind := record.values_behind(place.component.clause, on=on)):
            yield RowRound(on=on, readings=(), change=None, behind_record=behind)


def continued(
    earlier: RowHistory,
    copy: RowHistory,
    indices: Indices,
    *,
    moved_on: date,
    joined_on: date,
    is_rebased: bool,
) -> RowHistory:
    """Return the history of a row whose contract moves to a copy of its version.

    It has the original's rounds up to the move, and then those of the copy, worked from the bases
    and the price that it brings along. Takeovers are the original's up to the day `joined_on`.
    """
    history = replace(earlier, tariff=copy.tariff, place=copy.place)
    if not (earlier.clause and copy.clause):
        past = tuple(each for each in earlier.rounds if each.on <= moved_on)
        return replace(history, rounds=(*past, *(r for r in copy.rounds if r.on > moved_on)))
    copys_days = {price_round.on for price_round in copy.rounds}
    past = tuple(
        _rekeyed(price_round, copy.place)
        for price_round in earlier.rounds
        if price_round.on < moved_on or (price_round.on == moved_on and moved_on not in copys_days)
    )
    last_day = past[-1].on if past else date.min
    coming = tuple(price_round for price_round in copy.rounds if price_round.on > last_day)
    history = replace(history, clause=_joined(earlier.clause, copy.clause, joined_on), rounds=past)

    brought, general = history.price_on(last_day), copy.price_on(last_day)
    is_in_step = _figures(brought) == _figures(general) and copy.base_price == earlier.base_price
    if is_in_step and not (is_rebased or earlier.is_inherited):
        return replace(history, rounds=past + coming)
    bases = earlier.inherited_bases or base_values_on(
        earlier.clause, earlier.tariff.starts_on, indices
    )
    history = replace(history, is_inherited=True, inherited_bases=bases)
    for price_round in coming:
        history = replace(history, rounds=(*history.rounds, _reworked(price_round, history, copy)))
    return history


def with_bases(
    readings: tuple[Reading, ...], bases: Mapping[str, IndexValues], clause: Clause, *, on: date
) -> tuple[Reading, ...]:
    """Return a round's readings with a contract's own base values, given by symbol."""

    def own(reading: Reading) -> Reading:
        if reading.symbol not in bases:
            return reading
        value = bases[reading.symbol].on(on, clause)[reading.symbol]
        if value == reading.base_value:
            return reading
        return replace(reading, base_value=value, base_span=OWN_BASE_SPAN)

    return tuple(map(own, readings))


def _reworked(general: RowRound, history: RowHistory, copy: RowHistory) -> RowRound:
    clause, on = history.clause, general.on
    assert clause
    if general.behind_record:
        own, copys = (each.price_on(on - timedelta(days=1)) for each in (history, copy))
        if not (own and copys and copys.price):
            return general
        return general.in_proportion(Fraction(own.price) / Fraction(copys.price), clause)
    readings = with_bases(general.readings, history.inherited_bases, clause, on=on)
    if general.change is None:
        return replace(general, readings=readings)
    change = ClauseRun(history.tariff, clause, readings, on).reprice(
        history.place, base_price=history.base_price, old=history.price_on(on)
    )
    change = waived_alike(change, general.change, clause.rounding.round_to)
    return RowRound(on=on, readings=readings, change=change)


def _figures(price: RowPrice | None) -> object:
    return price and (price.price, price.index_values)


def _rekeyed(price_round: RowRound, place: RowPlace) -> RowRound:
    change = price_round.change
    return replace(price_round, change=replace(change, key=place.key)) if change else price_round


def _joined(earlier: Clause, copy: Clause, day: date) -> Clause:
    """The copy's clause, reaching back through the original's changes of base year."""
    originals = {symbol.name: symbol for symbol in earlier.symbols}
    symbols = []
    for symbol in copy.symbols:
        original = originals[symbol.name]
        later = (takeover for takeover in symbol.takeovers if takeover.starts_on > day)
        takeovers = (*original.takeovers_until(day), *later)
        symbols.append(replace(original, label=symbol.label, takeovers=takeovers))
    return replace(copy, symbols=tuple(symbols))
