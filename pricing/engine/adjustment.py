"""One price round: the clauses that are due, applied to the prices in force."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from pricing.engine.clauses import Clause
from pricing.engine.contributions import (
    Contribution,
    FuelShare,
    contributions_to,
    fuel_share,
    fuel_weight,
)
from pricing.engine.errors import Refusal
from pricing.engine.indices import Reading
from pricing.engine.levels import Prices, RowPrice, full_label
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import Figure, places_of, round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Component, Tariff
from pricing.engine.working import Working, work_out


@dataclass(frozen=True, kw_only=True)
class OwnBases:
    """A contract's own starting point; rounds after `since` adjust from it."""

    since: date
    prices: Mapping[str, Decimal] = field(default_factory=dict)  # by row key
    values: Mapping[str, Decimal] = field(default_factory=dict)  # by `base_value_key`


def base_value_key(clause: Clause, symbol_name: str) -> str:
    return f"{clause.code}.{symbol_name}"


@dataclass(frozen=True, kw_only=True)
class Waiver:
    """The supplier charges less than the formula gives."""

    price: Decimal
    reason: str


@dataclass(frozen=True, kw_only=True)
class RowChange:
    """Prices are as the component states them, net or gross."""

    key: str
    component: str
    label: str
    detail: str
    unit: str
    base_price: Decimal | None
    old_price: Decimal | None
    working: Working
    is_below_threshold: bool = False
    waiver: Waiver | None = None
    contributions: tuple[Contribution, ...] = ()  # they add up to new_price - old_price
    fuel_weight_percent: Decimal | None = None

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def due_price(self) -> Decimal:
        """What the contract allows."""
        return self.old_price if self.is_below_threshold and self.old_price else self.working.price

    @property
    def new_price(self) -> Decimal:
        return self.waiver.price if self.waiver else self.due_price

    @property
    def fuel_share(self) -> FuelShare:
        return fuel_share(self.contributions, self.fuel_weight_percent)

    def waived(self, waiver: Waiver) -> "RowChange":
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
    code: str
    readings: tuple[Reading, ...]
    rows: tuple[RowChange, ...]


@dataclass(frozen=True, kw_only=True)
class Adjustment:
    effective_on: date
    clauses: tuple[ClauseChange, ...]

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
        # A price held by a threshold keeps its old index values, so small moves add up.
        for clause in self.clauses:
            values = {reading.symbol: reading.value for reading in clause.readings}
            for row in clause.rows:
                if row.waiver or not row.is_below_threshold:
                    yield row.key, RowPrice(row.new_price, self.effective_on, values)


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
    tariff: Tariff,
    clause: Clause,
    prices: Prices,
    readings: tuple[Reading, ...],
    *,
    on: date,
    own_prices: Mapping[str, Decimal] | None = None,
) -> ClauseChange:
    application = _Application(tariff, clause, readings, on)
    rows = []
    for component in tariff.components_under(clause, on):
        for position, row in enumerate(component.rows):
            if row.pricing not in (Pricing.FIXED, Pricing.BY_CLAUSE):
                continue
            key = component.row_key(position)
            base_price = (own_prices or {}).get(key, row.price)
            try:
                rows.append(application.to(component, position, base_price, prices.get(key)))
            except Refusal as refusal:
                raise Refusal(f"Klausel „{clause.label}“: {refusal}") from refusal
    return ClauseChange(code=clause.code, readings=readings, rows=tuple(rows))


@dataclass(frozen=True)
class _Application:
    """One clause on one date, to be applied to each of its rows."""

    tariff: Tariff
    clause: Clause
    readings: tuple[Reading, ...]
    on: date

    def to(
        self, component: Component, position: int, base_price: Decimal | None, old: RowPrice | None
    ) -> RowChange:
        clause = self.clause
        bases = {r.symbol: r.base_value for r in self.readings if r.base_value is not None}
        old_values = bases | self.values_behind(old)
        if clause.is_chained and old:
            base_price, bases = old.price, old_values
        values = clause.constants | {f"{name}0": value for name, value in bases.items()}
        values |= {reading.symbol: reading.value for reading in self.readings}
        if base_price is not None:
            values[clause.price_symbol] = base_price
        if old:
            values[clause.previous_price_symbol] = old.price
        working = work_out(
            clause.parsed.root, values, clause.rounding, price_symbol=clause.price_symbol
        )
        change = RowChange(
            key=component.row_key(position),
            component=component.code,
            label=component.label,
            detail=self.tariff.row_label(component, position),
            unit=component.unit,
            base_price=base_price if clause.price_symbol in working.values else None,
            old_price=old.price if old else None,
            working=working,
            fuel_weight_percent=fuel_weight(clause, self.readings, working),
        )
        return self.explained(change, old.price, old_values) if old else change

    def values_behind(self, old: RowPrice | None) -> dict[str, Figure]:
        return {
            symbol.name: symbol.rescaled(old.index_values[symbol.name], since=old.since, on=self.on)
            for symbol in self.clause.indices
            if old and symbol.name in old.index_values
        }

    def explained(
        self, change: RowChange, old_price: Decimal, old_values: dict[str, Figure]
    ) -> RowChange:
        # A levy without a base value was not in the starting price.
        absent: dict[str, Figure] = {reading.symbol: Decimal(0) for reading in self.readings}
        items = contributions_to(
            change.working,
            clause=self.clause,
            readings=self.readings,
            old_values=absent | old_values,
            old_price=old_price,
        )
        step, threshold = change.working.price - old_price, self.clause.threshold_percent
        is_held = bool(threshold and abs(Fraction(step)) * 100 < abs(threshold * old_price))
        if is_held:
            items.append(Contribution(label="unter der Schwelle, nicht angepasst", amount=-step))
        return replace(change, contributions=tuple(items), is_below_threshold=is_held)
