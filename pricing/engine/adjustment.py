"""One price round: the clauses that are due, applied to the prices in force."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.clauses import Clause, ThresholdOn
from pricing.engine.contributions import (
    Contribution,
    FuelShare,
    contributions_to,
    fuel_share,
    fuel_weight,
)
from pricing.engine.errors import Refusal
from pricing.engine.indices import Reading, base_values_of, values_of
from pricing.engine.levels import Prices, RowPrice, full_label
from pricing.engine.numbers import format_amount
from pricing.engine.records import Record, known_values, lacks_values
from pricing.engine.rounding import Figure, places_of, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import RowPlace, Tariff
from pricing.engine.working import Working, exact_result, work_out


@dataclass(frozen=True, kw_only=True)
class Waiver:
    """A waiver is the supplier's choice to charge less than the formula gives."""

    price: Decimal
    reason: str


@dataclass(frozen=True, kw_only=True)
class RowChange:
    """This is what a round does to one row. Its prices are net or gross, as the row's are."""

    key: str
    component: str
    label: str
    detail: str
    unit: str
    base_price: Figure | None  # a contract's may run on, where it follows from an agreed price
    old_price: Decimal | None
    working: Working
    is_below_threshold: bool = False
    waiver: Waiver | None = None
    contributions: tuple[Contribution, ...] = ()  # they add up to new_price - old_price
    fuel_weight_percent: Decimal | None = None
    base_note: str = ""  # where a contract's own base price comes from
    lacks_old_values: bool = False  # the old price was recorded without them, so nothing is split

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def due_price(self) -> Decimal:
        """The price that the clause allows, before any waiver."""
        return self.old_price if self.is_below_threshold and self.old_price else self.working.price

    @property
    def sets_price(self) -> bool:
        """A price held by a threshold keeps its old index values, so that small moves add up."""
        return bool(self.waiver) or not self.is_below_threshold

    @property
    def new_price(self) -> Decimal:
        return self.waiver.price if self.waiver else self.due_price

    @property
    def unrounded(self) -> Fraction | None:
        """The new price before its rounding, which a clause on a sum goes on with."""
        return None if self.waiver else self.working.exact

    @property
    def fuel_share(self) -> FuelShare:
        return fuel_share(self.contributions, self.fuel_weight_percent)

    def waived(self, waiver: Waiver) -> "RowChange":
        """Return the change with a lower price charged. Refuse one that is not lower."""
        if not 0 <= waiver.price < self.due_price:
            raise Refusal(
                f"{self.full_label}: Der verlangte Preis muss unter dem der Formel "
                f"({format_amount(self.due_price, self.unit)}) liegen und darf nicht negativ sein."
            )
        if not waiver.reason.strip():
            raise Refusal(f"{self.full_label}: Bitte begründen Sie den niedrigeren Preis.")
        places = max(places_of(waiver.price), places_of(self.due_price))
        waiver = replace(waiver, price=round_half_up(waiver.price, places))
        item = Contribution(label="Verzicht des Anbieters", amount=waiver.price - self.due_price)
        items = (*self.contributions, item) if self.contributions else ()
        return replace(self, waiver=waiver, contributions=items)


@dataclass(frozen=True, kw_only=True)
class ClauseChange:
    """This is what a round does under one clause: the values read, and each row's new price."""

    code: str
    readings: tuple[Reading, ...]
    rows: tuple[RowChange, ...]


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    """An adjustment is the result of a round, with every index value that went into it.

    That of a recorded round has a `record` and no clauses, since nothing was worked out.
    """

    effective_on: date
    clauses: tuple[ClauseChange, ...]
    record: Record | None = None

    @property
    def rows(self) -> list[RowChange]:
        return [row for clause in self.clauses for row in clause.rows]

    @property
    def readings(self) -> dict[str, tuple[Reading, ...]]:
        return {clause.code: clause.readings for clause in self.clauses}

    @property
    def waivers(self) -> dict[str, Waiver]:
        return {row.key: row.waiver for row in self.rows if row.waiver}

    @property
    def is_provisional(self) -> bool:
        return any(r.is_provisional for clause in self.clauses for r in clause.readings)

    @property
    def figures(self) -> list[object]:
        """All that was worked with and worked out, without labels, which may be reworded."""
        observations = [r.observations for clause in self.clauses for r in clause.readings]
        prices = [(row.key, row.working.values, row.old_price, row.new_price) for row in self.rows]
        return [*observations, *prices]

    def new_prices(self) -> Iterator[tuple[str, RowPrice]]:
        """Yield the key and the new price of each row that this round sets."""
        if self.record:
            yield from self.record.new_prices(self.effective_on).items()
        for clause in self.clauses:
            values = values_of(clause.readings)
            is_provisional = any(reading.is_provisional for reading in clause.readings)
            for row in (row for row in clause.rows if row.sets_price):
                price = RowPrice(
                    row.new_price,
                    self.effective_on,
                    values,
                    is_provisional=is_provisional,
                    unrounded=row.unrounded,
                )
                yield row.key, price


def adjust(
    tariff: Tariff,
    prices: Prices,
    readings: Mapping[str, tuple[Reading, ...]],
    *,
    on: date,
    waivers: Mapping[str, Waiver] | None = None,
) -> Adjustment:
    """Apply the clauses that `readings` are given for."""
    changes = [
        adjust_clause(tariff, tariff.clause(code), prices, read, on=on)
        for code, read in readings.items()
    ]
    waivers = waivers or {}
    if unknown := set(waivers) - {row.key for change in changes for row in change.rows}:
        raise Refusal(f"Diese Anpassung betrifft nicht: {', '.join(sorted(unknown))}.")

    def with_waivers(change: ClauseChange) -> ClauseChange:
        rows = (row.waived(waivers[row.key]) if row.key in waivers else row for row in change.rows)
        return replace(change, rows=tuple(rows))

    return Adjustment(effective_on=on, clauses=tuple(map(with_waivers, changes)))


def adjust_clause(
    tariff: Tariff, clause: Clause, prices: Prices, readings: tuple[Reading, ...], *, on: date
) -> ClauseChange:
    """Apply one clause to each of its rows that has a general price, or is to get one."""
    run = ClauseRun(tariff, clause, readings, on)
    places = (
        RowPlace(component, position)
        for component in tariff.components_under(clause, on)
        for position, row in enumerate(component.rows)
        if row.pricing in (Pricing.FIXED, Pricing.BY_CLAUSE)
    )
    rows = tuple(
        run.reprice(place, base_price=place.row.price, old=prices.get(place.key))
        for place in places
    )
    return ClauseChange(code=clause.code, readings=readings, rows=rows)


@dataclass(frozen=True)
class ClauseRun:
    """A run holds one clause with its index values of one date, and reprices its rows."""

    tariff: Tariff
    clause: Clause
    readings: tuple[Reading, ...]
    on: date

    def reprice(
        self, place: RowPlace, *, base_price: Figure | None, old: RowPrice | None
    ) -> RowChange:
        """Put the base price into the formula, and explain the step from the `old` price."""
        try:
            change = self._worked_out(place, base_price, old)
            return self._explained(change, old) if old else change
        except Refusal as refusal:
            raise Refusal(f"Klausel „{self.clause.label}“: {refusal}") from refusal

    def _worked_out(
        self, place: RowPlace, base_price: Figure | None, old: RowPrice | None
    ) -> RowChange:
        clause = self.clause
        if clause.is_chained and old:
            base_price = old.price
        values = clause.formula_values(values_of(self.readings), self._bases(old))
        if base_price is not None:
            values[clause.price_symbol] = base_price
        if old:
            values[clause.previous_price_symbol] = old.price
        working = work_out(
            clause.parsed.root, values, clause.rounding, price_symbol=clause.price_symbol
        )
        return RowChange(
            key=place.key,
            component=place.component.code,
            label=place.component.label,
            detail=self.tariff.row_label(place.component, place.position),
            unit=place.unit,
            base_price=base_price if clause.price_symbol in working.values else None,
            old_price=old.price if old else None,
            working=working,
            fuel_weight_percent=fuel_weight(clause, self.readings, working),
        )

    def _bases(self, old: RowPrice | None) -> dict[str, Figure]:
        if self.clause.is_chained and old:
            return self._values_behind(old)
        return base_values_of(self.readings)

    def _values_behind(self, old: RowPrice) -> dict[str, Figure]:
        """Those of the round that last set the price, or else the base values."""
        return base_values_of(self.readings) | known_values(old.behind, self.clause, on=self.on)

    def _earlier_windows(self, old: RowPrice) -> dict[str, Figure]:
        """Where a formula goes on from the old price, its earlier window is what that rests on."""
        clause, values = self.clause, values_of(self.readings)
        goes_on = clause.is_chained or not clause.uses(clause.price_symbol)
        return {
            name: values[earlier]
            for later, earlier in clause.earlier_windows.items()
            for name in (later, earlier)
            if goes_on or not old.index_values
        }

    def _explained(self, change: RowChange, old: RowPrice) -> RowChange:
        if lacks_values(old.behind, self.clause) and not self.clause.threshold_percent:
            return replace(change, lacks_old_values=True)
        # A levy without a base value was not in the starting price.
        absent: dict[str, Figure] = {reading.symbol: Decimal(0) for reading in self.readings}
        behind = absent | self._values_behind(old) | self._earlier_windows(old)
        old_values = self.clause.formula_values(behind, self._bases(old))
        items = contributions_to(
            change.working,
            clause=self.clause,
            readings=self.readings,
            old_values=old_values,
            old_price=old.price,
        )
        is_held = self._is_below_threshold(change.working, old.price, old_values)
        if is_held:
            step = change.working.price - old.price
            items.append(Contribution(label="unter der Schwelle, nicht angepasst", amount=-step))
        return replace(change, contributions=tuple(items), is_below_threshold=is_held)

    def _is_below_threshold(
        self, working: Working, old_price: Decimal, old_values: Mapping[str, Figure]
    ) -> bool:
        clause = self.clause
        if not clause.threshold_percent:
            return False
        old, new = Fraction(old_price), Fraction(working.price)
        if clause.threshold_on is ThresholdOn.FACTOR:
            new = working.exact
            # A cap on the previous price would bend the old result too, and hide the move.
            if not clause.uses(clause.previous_price_symbol):
                old = exact_result(clause, {**working.values, **old_values})
        return abs(new - old) * 100 < abs(Fraction(clause.threshold_percent) * old)
