"""One version of a tariff: what staff are asked, and what is charged for it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from pricing.engine.clauses import Clause
from pricing.engine.errors import Refusal, quoted
from pricing.engine.tables import Factor, PriceRow, Pricing, Table, TableRow, bounds_label
from pricing.engine.vat import Basis, GrossRounding

EUROS_PER = {"€": Decimal(1), "ct": Decimal("0.01")}
_TIME_UNITS = ("Jahr", "Monat", "a")


class TariffKind(StrEnum):
    HEAT = "heat"
    SERVICE = "service"


class InputKind(StrEnum):
    NUMBER = "number"
    CHOICE = "choice"
    FLAG = "flag"
    DERIVED = "derived"  # never asked; worked out from other inputs


class Role(StrEnum):
    """What a number means, where the product must know: standard cases, price per kWh."""

    NONE = ""
    CAPACITY = "capacity"  # kW
    CONSUMPTION = "consumption"  # kWh of heat a year


class Billing(StrEnum):
    ONCE = "once"
    MONTHLY = "monthly"
    YEARLY = "yearly"
    CONSUMPTION = "consumption"
    FEE = "fee"  # on occasion: listed on the price sheet, never part of a total


@dataclass(frozen=True)
class Option:
    value: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Input:
    name: str
    label: str
    kind: InputKind = InputKind.NUMBER
    unit: str = ""
    help: str = ""
    places: int = 2
    minimum: Decimal = Decimal(0)
    maximum: Decimal | None = None
    options: tuple[Option, ...] = ()
    default: str = ""  # without one, a number or choice must be given when it is asked
    example: str = ""  # a typical answer, for trials and standard cases
    ask_when: str = ""
    formula: str = ""
    role: Role = Role.NONE

    def option_label(self, value: str) -> str:
        return next((option.label for option in self.options if option.value == value), value)


@dataclass(frozen=True, kw_only=True)
class Rule:
    """`condition` must hold, or else `message` stands beside the `input`."""

    input: str
    condition: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Component:
    code: str
    label: str
    group: str = ""
    billing: Billing = Billing.ONCE
    unit: str = "€"  # "€/kW/Jahr", "ct/kWh"
    vat_class: str
    stated: Basis = Basis.NET
    condition: str = ""
    quantity: str = ""
    amount: str = ""  # a formula for the line's amount, in place of quantity × price
    table: Table = Table.FLAT
    by: str = ""  # what picks the row of a choice or band table; else the quantity does
    rows: tuple[PriceRow, ...] = ()
    factors: tuple[Factor, ...] = ()
    clause: str = ""
    ends_on: date | None = None  # the first day on which it is no longer charged
    shows_monthly: bool = False
    sum_row: str = ""  # the sheet adds up the prices of all components that have the same text here
    note: str = ""

    @property
    def euros_per_unit(self) -> Decimal:
        return split_unit(self.unit)[0]

    @property
    def quantity_unit(self) -> str:
        return split_unit(self.unit)[1]

    @property
    def is_recurring(self) -> bool:
        return self.billing not in (Billing.ONCE, Billing.FEE)

    def applies_on(self, day: date) -> bool:
        return self.ends_on is None or day < self.ends_on

    def row_key(self, position: int) -> str:
        """Names a row within its version: `arbeitspreis`, `messpreis.2`, `dach.flachdach`."""
        if self.table is Table.FLAT:
            return self.code
        if self.table is Table.CHOICE:
            return f"{self.code}.{self.rows[position].option}"
        return f"{self.code}.{position + 1}"


@dataclass(frozen=True)
class RowPlace:
    """One row of a component's price table, and where it stands."""

    component: Component
    position: int

    @property
    def row(self) -> PriceRow:
        return self.component.rows[self.position]

    @property
    def key(self) -> str:
        return self.component.row_key(self.position)

    @property
    def identity(self) -> tuple[str, Decimal | None, str]:
        """Finds the same row in another version, even if rows were inserted above it."""
        return self.component.code, self.row.up_to, self.row.option


def split_unit(unit: str) -> tuple[Decimal, str]:
    """`ct/kWh` is 0.01 € per `kWh`, and `€/m³/h/Jahr` is 1 € per `m³/h`."""
    currency, *per = (part.strip() for part in unit.split("/"))
    if currency not in EUROS_PER:
        raise Refusal(f"Die Einheit {quoted(unit)} muss mit € oder ct beginnen, etwa €/kW/Jahr.")
    return EUROS_PER[currency], "/".join(per[:-1] if per and per[-1] in _TIME_UNITS else per)


@dataclass(frozen=True, kw_only=True)
class Tariff:
    code: str
    name: str
    kind: TariffKind = TariffKind.HEAT
    starts_on: date
    totals_from: Basis = Basis.NET
    gross_follows_vat: bool = False  # a stated gross price holds the VAT of the first day
    gross_rounding: GrossRounding = GrossRounding.HALF_UP
    source: str = ""
    notes: str = ""
    inputs: tuple[Input, ...] = ()
    rules: tuple[Rule, ...] = ()
    components: tuple[Component, ...] = ()
    clauses: tuple[Clause, ...] = ()

    def input(self, name: str) -> Input | None:
        return next((item for item in self.inputs if item.name == name.strip()), None)

    def input_for(self, role: Role) -> Input | None:
        return next((item for item in self.inputs if item.role == role), None)

    def clause(self, code: str) -> Clause:
        return next(clause for clause in self.clauses if clause.code == code)

    def components_under(self, clause: Clause, on: date) -> list[Component]:
        return [c for c in self.components if c.clause == clause.code and c.applies_on(on)]

    def places(self) -> Iterator[RowPlace]:
        """Yield every row that can have a price, those that the sheet leaves open included."""
        for component in map(self.with_open_rows, self.components):
            for position in range(len(component.rows)):
                yield RowPlace(component, position)

    def with_open_rows(self, component: Component) -> Component:
        """Return the component with a row on request wherever its table gives no answer."""
        rows, on_request = component.rows, PriceRow(pricing=Pricing.ON_REQUEST)
        if component.table is Table.CHOICE:
            source, listed = self.input(component.by), {row.option for row in rows}
            options = [option.value for option in source.options] if source else []
            added = [replace(on_request, option=value) for value in options if value not in listed]
        else:
            is_bounded = rows and component.table is not Table.FLAT and rows[-1].up_to is not None
            added = [on_request] if is_bounded or not rows else []
        return replace(component, rows=(*rows, *added)) if added else component

    @cached_property
    def recurring_part(self) -> "Tariff":
        """The tariff as a running contract knows it, without one-off prices and their clauses."""
        components = tuple(c for c in self.components if c.is_recurring)
        used = {component.clause for component in components}
        clauses = tuple(clause for clause in self.clauses if clause.code in used)
        return replace(self, components=components, clauses=clauses)

    def row_label(self, owner: Component | Factor, position: int) -> str:
        """What sets a table's row apart: its own label, its option, its bounds."""
        rows: tuple[TableRow, ...] = owner.rows
        own = getattr(rows[position], "label", "") if position < len(rows) else ""
        source = self.input(owner.by)
        if owner.table is Table.FLAT:
            return own
        if owner.table is Table.CHOICE:
            option = rows[position].option
            return own or (source.option_label(option) if source else option)
        unit = source.unit if source else ""
        if isinstance(owner, Component) and (owner.table is Table.GRADUATED or not owner.by):
            counted = self.input(owner.quantity)
            unit = counted.unit if counted else owner.quantity_unit
        bounds = bounds_label(rows, position, unit)
        return f"{own} ({bounds})" if own and bounds else own or bounds
