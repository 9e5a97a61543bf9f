"""A version's prices through time: its starting prices, and each approved round after them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from pricing.engine.adjustment import (
    Adjustment,
    ClauseChange,
    OwnBases,
    RowChange,
    Waiver,
    adjust,
    adjust_clause,
    base_value_key,
)
from pricing.engine.indices import Reading
from pricing.engine.levels import PriceLevel, Prices, RowPrice, starting_prices
from pricing.engine.rounding import as_decimal, round_to_step
from pricing.engine.tariff import Tariff
from pricing.engine.vat import VatClass


@dataclass(frozen=True, kw_only=True)
class PriceBook:
    tariff: Tariff
    vat_classes: Mapping[str, VatClass]
    adjustments: tuple[Adjustment, ...] = ()  # by date, one a day
    own: OwnBases | None = None

    def level(self, on: date) -> PriceLevel:
        prices = self._prices(through=on, with_own=self.own is not None and self.own.since <= on)
        return PriceLevel(tariff=self.tariff, on=on, prices=prices, vat_classes=self.vat_classes)

    def level_before(self, day: date) -> PriceLevel:
        """The prices that a change on `day` replaces, with the VAT of their own time."""
        eve = day - timedelta(days=1)
        return replace(self.level(eve), on=max(eve, self.tariff.starts_on))

    def adjustment_on(self, day: date) -> Adjustment | None:
        return next((item for item in self.adjustments if item.effective_on == day), None)

    def adjusted(
        self,
        on: date,
        readings: Mapping[str, tuple[Reading, ...]],
        waivers: Mapping[str, Waiver] | None = None,
    ) -> Adjustment:
        """The round that these readings give, on the prices in force until then."""
        return adjust(self.tariff, self.level_before(on).prices, readings, on=on, waivers=waivers)

    def ending_with(self, adjustment: Adjustment) -> "PriceBook":
        """The book as if `adjustment` were its last approved round."""
        earlier = (a for a in self.adjustments if a.effective_on < adjustment.effective_on)
        return replace(self, adjustments=(*earlier, adjustment))

    def for_contract(self, own: OwnBases | None) -> "PriceBook":
        """Every round after `own.since` worked again, from the index values stored with it."""
        if own is None or not (own.prices or own.values):
            return self
        book = replace(self, adjustments=(), own=own)
        for adjustment in self.adjustments:
            on = adjustment.effective_on
            if on > own.since:
                prices = book.level_before(on).prices
                changes = (self._own_change(c, own, prices, on) for c in adjustment.clauses)
                adjustment = replace(adjustment, clauses=tuple(changes))
            book = book.ending_with(adjustment)
        return book

    def bases_at(self, day: date) -> OwnBases:
        """For a contract that starts on `day`: the bases of clauses that count from its start."""
        in_force = self.level(day).prices
        prices: dict[str, Decimal] = {}
        values: dict[str, Decimal] = {}
        for clause in (c for c in self.tariff.clauses if c.base_at_contract_start):
            for component in self.tariff.components_under(clause, day):
                for key in map(component.row_key, range(len(component.rows))):
                    if not (row := in_force.get(key)) or not row.index_values:
                        continue  # never adjusted, so the tariff's own bases are those of the start
                    prices[key] = row.price
                    for symbol in clause.indices:
                        value = symbol.rescaled(
                            row.index_values[symbol.name], since=row.since, on=day
                        )
                        exact = value if isinstance(value, Decimal) else as_decimal(value)
                        values[base_value_key(clause, symbol.name)] = exact
        return OwnBases(since=day, prices=prices, values=values)

    def _prices(self, *, through: date, with_own: bool) -> Prices:
        prices = starting_prices(self.tariff)
        since = self.own.since if self.own and with_own else date.max
        for adjustment in self.adjustments:
            if adjustment.effective_on <= min(since, through):
                prices.update(adjustment.new_prices())
        if self.own and with_own:
            prices |= {key: RowPrice(price, since) for key, price in self.own.prices.items()}
        for adjustment in self.adjustments:
            if since < adjustment.effective_on <= through:
                prices.update(adjustment.new_prices())
        return prices

    def _own_change(
        self, general: ClauseChange, own: OwnBases, prices: Prices, on: date
    ) -> ClauseChange:
        clause = self.tariff.clause(general.code)
        symbols = {symbol.name: symbol for symbol in clause.indices}
        readings = tuple(
            replace(
                reading,
                base_value=symbols[reading.symbol].rescaled(value, since=own.since, on=on),
                base_span="laut Vertrag",
            )
            if (value := own.values.get(base_value_key(clause, reading.symbol))) is not None
            else reading
            for reading in general.readings
        )
        if readings == general.readings and not any(row.key in own.prices for row in general.rows):
            return general
        change = adjust_clause(self.tariff, clause, prices, readings, on=on, own_prices=own.prices)
        step = clause.rounding.round_to
        rows = (_waived_alike(*pair, step) for pair in zip(change.rows, general.rows, strict=True))
        return replace(change, rows=tuple(rows))


def _waived_alike(own: RowChange, general: RowChange, step: Decimal) -> RowChange:
    """Where the supplier charges less than the formula gives, own prices fall in proportion."""
    if general.waiver is None:
        return own
    share = Fraction(general.waiver.price) / Fraction(general.due_price)
    price = round_to_step(Fraction(own.due_price) * share, step)
    return own.waived(replace(general.waiver, price=price)) if 0 <= price < own.due_price else own
