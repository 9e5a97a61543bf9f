"""Which rows of one version are unchanged copies of another's.

A copy either keeps the original's base prices and base values, or is rebased: it takes the prices
of one round as its base prices, and that round's index values as its base values. Neither changes
what was agreed with a customer, so a contract that moves to a copy goes on as it was.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from pricing.engine.adjustment import Adjustment
from pricing.engine.book import Opening, PriceBook
from pricing.engine.clauses import Clause, Element, Symbol
from pricing.engine.counting import counted_from
from pricing.engine.formula import as_text
from pricing.engine.indices import IndexValues, Indices, MissingValues, bases_on, value_of
from pricing.engine.levels import Prices, RowPrice
from pricing.engine.rounding import Figure, round_half_up
from pricing.engine.schedule import due_dates
from pricing.engine.tariff import Component, RowPlace, Tariff
from pricing.engine.vat import Basis

COMPARED_PLACES = 8  # a copy stores a mean that runs on to ten


@dataclass(frozen=True, kw_only=True)
class CopiedRow:
    """This pairs a row of the copy with the row of the original that it repeats."""

    place: RowPlace
    original: RowPlace
    is_rebased: bool
    compared_on: date  # up to this day, both have had the same changes of base year


def copied_rows(
    original: PriceBook,
    copy: Tariff,
    indices: Indices,
    *,
    on: date,
    superseded: Sequence[Adjustment] = (),
) -> dict[str, CopiedRow]:
    """Return the copy's unchanged rows by key, with clauses compared as they stand `on` a day.

    A copy may have been rebased on a round that was `superseded` afterwards. A change of base year
    since the last round makes no difference, even if only one of the two has had it.
    """
    if original.tariff.code != copy.code:
        return {}
    originals = {place.identity: place for place in original.tariff.places()}
    pairs = [
        (place, originals[place.identity]) for place in copy.places() if place.identity in originals
    ]
    found: dict[str, CopiedRow] = {}
    for day in (on, *_eves_of_takeovers(original, copy, until=on)):
        matcher = _RowMatcher(original, copy, indices, day, superseded)
        rows = (matcher.match(place, earlier) for place, earlier in pairs if place.key not in found)
        found |= {row.place.key: row for row in rows if row}
    return found


def _eves_of_takeovers(original: PriceBook, copy: Tariff, *, until: date) -> list[date]:
    """Of those that no round of the original rests on yet, the latest first."""
    rounds = [each.effective_on for each in original.adjustments if each.effective_on < until]
    symbols = (s for tariff in (original.tariff, copy) for c in tariff.clauses for s in c.indices)
    days = {takeover.starts_on for symbol in symbols for takeover in symbol.takeovers_until(until)}
    recent = (day for day in days if day > max(rounds, default=date.min))
    return sorted((day - timedelta(days=1) for day in recent), reverse=True)


def opening_of(copy: Tariff, original: PriceBook, indices: Indices) -> Opening:
    """Return the adjusted prices with which a copy starts where it has kept the bases."""
    start = copy.starts_on
    eve = start - timedelta(days=1)
    due_at_once = due_dates(copy, indices, until=start).get(start, [])
    prices_on = {day: original.level(day).prices for day in (eve, start)}
    prices, last_rounds = {}, {}
    for key, row in copied_rows(original, copy, indices, on=start).items():
        if row.is_rebased:
            continue
        if not row.place.component.clause:
            if (recorded := prices_on[start].get(row.original.key)) and recorded.recorded_on:
                stated = restated(recorded.price, row.original.component, original, on=start)
                prices[key] = replace(recorded, price=stated)
            continue
        clause = copy.clause(row.place.component.clause)
        earlier_clause = original.tariff.clause(row.original.component.clause)
        day = eve if clause in due_at_once else start  # a round is applied once, not twice
        if last := original.last_round_of(earlier_clause.code, until=day):
            last_rounds[clause.code] = _handed_over(last, earlier_clause, on=row.compared_on)
        if (price := prices_on[day].get(row.original.key)) and price.is_adjusted:
            behind = _handed_over(price.behind, earlier_clause, on=row.compared_on)
            stated = restated(price.price, row.original.component, original, on=start)
            unrounded = price.unrounded if stated == price.price else None
            prices[key] = RowPrice(
                stated,
                behind.since,
                behind.values,
                unrounded=unrounded,
                recorded_on=price.recorded_on,
            )
    return Opening(prices=prices, last_rounds=last_rounds)


def restated(price: Decimal, component: Component, book: PriceBook, *, on: date) -> Decimal:
    """Return a price of `book` as a version that starts `on` another day would state it."""
    if component.stated is Basis.NET or not book.tariff.gross_follows_vat:
        return price
    return book.level(on).unit_price(component, price).gross


def amounts_at_other_vat(book: PriceBook, *, on: date) -> list[Component]:
    """Return the gross amount formulas whose numbers would mean other net amounts in a copy.

    A copy that starts `on` another day restates its prices, but it cannot restate a formula.
    """
    level = book.level(on)
    return [
        component
        for component in level.components
        if component.amount and level.vat_contained(component) != level.vat_percent(component)
    ]


def base_values_on(clause: Clause, start: date, indices: Indices) -> dict[str, IndexValues]:
    """Return each base value that the formula uses and that is known, with its scale's day."""
    found = {}
    for symbol in (symbol for symbol in clause.indices if clause.uses(symbol.base_name)):
        if symbol.base_value is not None:
            found[symbol.name] = IndexValues(date.min, {symbol.name: symbol.base_value})
            continue
        with suppress(MissingValues):
            value = value_of(clause, symbol, indices, on=start)
            found[symbol.name] = IndexValues(start, {symbol.name: value})
    return found


def _handed_over(values: IndexValues, clause: Clause, *, on: date) -> IndexValues:
    """Put values on the scale of a copy's first day, as it need not know earlier takeovers."""
    takeovers = [t.starts_on for symbol in clause.indices for t in symbol.takeovers_until(on)]
    return replace(values, since=max([values.since, *takeovers]), values=values.on(on, clause))


@dataclass(frozen=True)
class _ClauseMatch:
    keeps_bases: bool
    rebased_on: list[Prices]  # the original's prices whenever its values were the copy's bases


class _RowMatcher:
    def __init__(
        self,
        original: PriceBook,
        copy: Tariff,
        indices: Indices,
        on: date,
        superseded: Sequence[Adjustment],
    ) -> None:
        self.original, self.copy, self.indices, self.on = original, copy, indices, on
        self.superseded = superseded
        self.clause_matches: dict[tuple[str, str], _ClauseMatch] = {}

    def match(self, place: RowPlace, earlier: RowPlace) -> CopiedRow | None:
        if _meaning(place, self.copy) != _meaning(earlier, self.original.tariff):
            return None
        codes = (place.component.clause, earlier.component.clause)
        if codes not in self.clause_matches:
            self.clause_matches[codes] = self._match_clauses(*codes)
        clauses = self.clause_matches[codes]
        is_priced_alike = place.row.pricing is earlier.row.pricing
        if clauses.keeps_bases and is_priced_alike and self._repeats(place, earlier.row.price):
            return CopiedRow(place=place, original=earlier, is_rebased=False, compared_on=self.on)
        for prices in clauses.rebased_on:
            in_force = prices.get(earlier.key)
            if self._repeats(place, in_force.price if in_force else None):
                return CopiedRow(
                    place=place, original=earlier, is_rebased=True, compared_on=self.on
                )
        return None

    def _repeats(self, place: RowPlace, price: Decimal | None) -> bool:
        if price is None:
            return place.row.price is None
        return place.row.price == restated(
            price, place.component, self.original, on=self.copy.starts_on
        )

    def _match_clauses(self, code: str, earlier_code: str) -> _ClauseMatch:
        if not (code and earlier_code):
            # Only a record moves a price without a clause, and a copy may state that figure.
            days = (day for day in self.original.records if day <= self.copy.starts_on)
            recorded = [self.original.level(day).prices for day in days if code == earlier_code]
            return _ClauseMatch(keeps_bases=code == earlier_code, rebased_on=recorded)
        clause, earlier = self.copy.clause(code), self.original.tariff.clause(earlier_code)
        earlier_substance = _substance(earlier, self.original.tariff, self.on)
        if _substance(clause, self.copy, self.on) != earlier_substance:
            return _ClauseMatch(keeps_bases=False, rebased_on=[])
        bases = self._bases(clause, self.copy)
        keeps_bases = bases == self._bases(earlier, self.original.tariff)
        if clause.counters and clause.builds_on_a_price:  # a count has no base value to move
            return _ClauseMatch(keeps_bases=keeps_bases, rebased_on=[])
        rebased_on = []
        for book in self._books_to_rebase_on():
            if last := book.last_round_of(earlier_code, until=date.max):
                values = _comparable(last.on(self.on, earlier))
                if bases.items() <= values.items():
                    rebased_on.append(book.level(date.max).prices)
        return _ClauseMatch(keeps_bases=keeps_bases, rebased_on=rebased_on)

    def _books_to_rebase_on(self) -> Iterator[PriceBook]:
        yield replace(self.original, adjustments=())
        for adjustment in (*self.original.adjustments, *self.superseded):
            if adjustment.effective_on <= self.copy.starts_on:
                yield self.original.ending_with(adjustment)

    def _bases(self, clause: Clause, tariff: Tariff) -> dict[str, Decimal]:
        known = base_values_on(clause, tariff.starts_on, self.indices)
        return _comparable(bases_on(known, clause, self.on))


def _comparable(values: dict[str, Figure]) -> dict[str, Decimal]:
    return {name: round_half_up(value, COMPARED_PLACES) for name, value in values.items()}


def _meaning(place: RowPlace, tariff: Tariff) -> tuple[object, ...]:
    """What must be equal for the same figure to be the same price."""
    component = place.component
    follows_vat = component.stated is Basis.GROSS and tariff.gross_follows_vat
    return place.unit, place.row.lump_sum, component.billing, component.stated, follows_vat


def _substance(clause: Clause, tariff: Tariff, on: date) -> Clause:
    """The clause without its wording and its base values."""

    def bare(symbol: Symbol) -> Symbol:
        series, base_year = symbol.edition_on(on)
        origin = counted_from(clause, symbol, start=tariff.starts_on) if symbol.counts else None
        return replace(
            symbol,
            label="",
            element=Element.COST,
            series=series,
            base_year=base_year,
            base_value=None,
            base_period="",
            formula=as_text(clause.sub_formulas[symbol.name]) if symbol.formula else "",
            counts_from=origin,
            takeovers=(),
        )

    return replace(
        clause,
        code="",
        label="",
        note="",
        first_on=None,
        formula=as_text(clause.parsed.root),
        symbols=tuple(map(bare, sorted(clause.symbols, key=lambda symbol: symbol.name))),
    )
