"""A version's prices through time: its starting prices, and each approved round after them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property

from pricing.engine.adjustment import Adjustment, Waiver, adjust
from pricing.engine.indices import IndexValues, Reading, values_of
from pricing.engine.levels import PriceLevel, Prices, RowPrice, starting_prices
from pricing.engine.records import Record
from pricing.engine.tariff import Tariff
from pricing.engine.vat import VatClass


@dataclass(frozen=True, kw_only=True)
class Opening:
    """An opening holds the adjusted prices with which a copy, or one contract, starts."""

    prices: Prices = field(default_factory=dict)
    last_rounds: Mapping[str, IndexValues] = field(default_factory=dict)  # by clause


@dataclass(frozen=True, kw_only=True)
class PriceBook:
    """A price book is a version with its approved rounds. It gives the prices of any day."""

    tariff: Tariff
    vat_classes: Mapping[str, VatClass]
    adjustments: tuple[Adjustment, ...] = ()  # by date, one a day
    opening: Opening = Opening()
    has_own_bases: bool = False  # it is one contract's, not the general one

    @cached_property
    def _opening_prices(self) -> dict[str, RowPrice]:
        return starting_prices(self.tariff) | dict(self.opening.prices)

    @cached_property
    def records(self) -> dict[date, Record]:
        """Those of its recorded rounds, which all precede the calculated ones."""
        return {each.effective_on: each.record for each in self.adjustments if each.record}

    @property
    def recorded_until(self) -> date:
        """No round is due up to this day, whatever the clauses say."""
        return max(self.records, default=date.min)

    def level(self, on: date) -> PriceLevel:
        """Return the prices in force on a day."""
        prices = self._opening_prices.copy()
        for adjustment in self.adjustments:
            if adjustment.effective_on > on:
                break
            for key, new in adjustment.new_prices():
                old = prices.get(key)
                prices[key] = replace(new, vat_day=old.vat_day) if old and old.vat_day else new
        return PriceLevel(tariff=self.tariff, on=on, prices=prices, vat_classes=self.vat_classes)

    def level_before(self, day: date) -> PriceLevel:
        """Return the prices that a change on `day` replaces, with the VAT of their own time."""
        eve = day - timedelta(days=1)
        return replace(self.level(eve), on=max(eve, self.tariff.starts_on))

    def adjustment_on(self, day: date) -> Adjustment | None:
        return next((item for item in self.adjustments if item.effective_on == day), None)

    def last_round_of(self, clause: str, *, until: date) -> IndexValues | None:
        """Return the index values of the clause's last round up to a day, if it has had one."""
        for adjustment in reversed(self.adjustments):
            if (on := adjustment.effective_on) > until:
                continue
            if adjustment.record and (values := adjustment.record.values_behind(clause, on=on)):
                return values
            if clause in adjustment.readings:
                return IndexValues(on, values_of(adjustment.readings[clause]))
        return self.opening.last_rounds.get(clause)

    def adjusted(
        self,
        on: date,
        readings: Mapping[str, tuple[Reading, ...]],
        waivers: Mapping[str, Waiver] | None = None,
    ) -> Adjustment:
        """Return the round that these readings give, on the prices in force until then."""
        return adjust(self.tariff, self.level_before(on).prices, readings, on=on, waivers=waivers)

    def with_records(self, records: Mapping[date, Record]) -> "PriceBook":
        """Return the book with these as its recorded rounds, and the calculated ones kept."""
        recorded = (
            Adjustment(effective_on=on, clauses=(), record=records[on])
            for on in sorted(records)
            if records[on].charged
        )
        calculated = (each for each in self.adjustments if not each.record)
        return replace(self, adjustments=(*recorded, *calculated))

    def with_round(self, adjustment: Adjustment) -> "PriceBook":
        """Return the book with `adjustment` as the round of its day, and later rounds kept."""
        later = (a for a in self.adjustments if a.effective_on > adjustment.effective_on)
        return replace(self, adjustments=(*self.ending_with(adjustment).adjustments, *later))

    def ending_with(self, adjustment: Adjustment) -> "PriceBook":
        """Return the book as if `adjustment` were its last approved round."""
        earlier = (a for a in self.adjustments if a.effective_on < adjustment.effective_on)
        return replace(self, adjustments=(*earlier, adjustment))
