"""One version of a tariff: what staff are asked, and what is charged for it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from pricing.engine.clauses import Clause
from pricing.engine.formula import Node, names_in, nodes, parse
from pricing.engine.instalment_rule import InstalmentRule
from pricing.engine.tables import Factor, PriceRow, Pricing, Table, TableRow, bounds_label
from pricing.engine.units import KW, KWH, Measure, measure_of, measures_kept, read_price_unit
from pricing.engine.vat import Basis, GrossRounding

# A derived value with one of these in its formula has left its input's unit, whatever its own says.
_CONVERTING = {Decimal(text) for text in ("1000", "0.001", "3.6", "0.0036", "277.78", "277.8")}


class TariffKind(StrEnum):
    """This says what a tariff sells. Only heat has standard cases and a market element."""

    HEAT = "heat"
    SERVICE = "service"


class InputKind(StrEnum):
    """This says what sort of answer an input takes."""

    NUMBER = "number"
    CHOICE = "choice"
    FLAG = "flag"
    DERIVED = "derived"  # never asked; worked out from other inputs


class Role(StrEnum):
    """The role tells the product which number is the capacity, and which the consumption."""

    NONE = ""
    CAPACITY = "capacity"  # in kW, unless the input has another unit
    CONSUMPTION = "consumption"  # heat a year; in kWh, unless the input has another unit


class Billing(StrEnum):
    """This says when a component is charged."""

    ONCE = "once"
    MONTHLY = "monthly"
    YEARLY = "yearly"
    CONSUMPTION = "consumption"
    FEE = "fee"  # on occasion: listed on the price sheet, never part of a total


@dataclass(frozen=True)
class Option:
    """An option is one of the answers that a choice allows."""

    value: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Input:
    """An input is a question to staff, or a value derived from answers. Formulas use its name."""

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

    @property
    def is_derived(self) -> bool:
        return self.kind is InputKind.DERIVED

    def option_label(self, value: str) -> str:
        return next((option.label for option in self.options if option.value == value), value)


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A rule's `condition` must hold, or else its `message` stands beside the `input`."""

    input: str
    condition: str
    message: str


@dataclass(frozen=True, kw_only=True)
class Component:
    """A component charges quantity × a price from its rows × its factors, or its `amount`."""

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

    @property
    def references(self) -> list[nodes.Reference]:
        """The amounts and prices that its `amount` formula reads."""
        return nodes.references_in(parse(self.amount)) if self.amount else []

    @property
    def amount_unit(self) -> str:
        """The unit of its lines' amounts, which are yearly even where the price is monthly."""
        return "€/Jahr" if self.is_recurring else "€"

    @property
    def lump_sum_unit(self) -> str:
        return "€/Monat" if self.billing is Billing.MONTHLY else self.amount_unit

    def unit_of(self, row: PriceRow) -> str:
        """Return the unit of a row's price. A lump sum among prices in €/kW/Jahr is in €/Jahr."""
        return self.lump_sum_unit if row.lump_sum else self.unit

    def applies_on(self, day: date) -> bool:
        return self.ends_on is None or day < self.ends_on

    def row_key(self, position: int) -> str:
        """Return a row's key in its version: `arbeitspreis`, `messpreis.2`, `dach.flachdach`."""
        if self.table is Table.FLAT:
            return self.code
        if self.table is Table.CHOICE:
            return f"{self.code}.{self.rows[position].option}"
        return f"{self.code}.{position + 1}"


@dataclass(frozen=True)
class RowPlace:
    """A place is one row of a price table, together with its component."""

    component: Component
    position: int

    @property
    def row(self) -> PriceRow:
        return self.component.rows[self.position]

    @property
    def key(self) -> str:
        return self.component.row_key(self.position)

    @property
    def unit(self) -> str:
        return self.component.unit_of(self.row)

    @property
    def identity(self) -> tuple[str, Decimal | None, str]:
        """Finds the same row in another version, even if rows were inserted above it."""
        return self.component.code, self.row.up_to, self.row.option


def full_label(label: str, detail: str) -> str:
    """Join the name of a component and what sets one of its rows apart."""
    return f"{label}, {detail}" if detail else label


def split_unit(unit: str) -> tuple[Decimal, str]:
    """Return the euros and the unit of a price: `ct/kWh` is 0.01 € per `kWh`."""
    read = read_price_unit(unit)
    return read.euros, read.per


@dataclass(frozen=True, kw_only=True)
class Tariff:
    """This is one version of a tariff, with its base prices. `PriceBook` adds the rounds."""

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
    instalment_rule: InstalmentRule = InstalmentRule()

    def input(self, name: str) -> Input | None:
        return next((item for item in self.inputs if item.name == name.strip()), None)

    def input_for(self, role: Role) -> Input | None:
        return next((item for item in self.inputs if item.role == role), None)

    def inputs_behind(self, root: Node) -> list[Input]:
        """Return the inputs that a formula uses, directly or through derived values."""
        found: list[Input] = []
        formulas = [root]
        for formula in formulas:
            for item in filter(None, map(self.input, names_in(formula))):
                if item not in found:
                    found.append(item)
                    formulas += [parse(item.formula)] if item.is_derived else []
        return found

    def component(self, code: str) -> Component | None:
        return next((item for item in self.components if item.code == code), None)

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
            added = [on_request] if is_bounded or not (rows or component.amount) else []
        return replace(component, rows=(*rows, *added)) if added else component

    @cached_property
    def recurring_part(self) -> "Tariff":
        """The tariff as a running contract knows it, without one-off prices and their clauses.

        One that a recurring amount is worked out from stays as a fee, which is never charged.
        """
        read = self.read_by([c for c in self.components if c.is_recurring])
        components = tuple(
            c if c.is_recurring else replace(c, billing=Billing.FEE)
            for c in self.components
            if c.is_recurring or c.code in read
        )
        used = {component.clause for component in components}
        clauses = tuple(clause for clause in self.clauses if clause.code in used)
        return replace(self, components=components, clauses=clauses)

    def read_by(self, components: Iterable[Component]) -> set[str]:
        """Return the codes that these components' amounts rest on, directly or through others."""
        found: set[str] = set()
        waiting = list(components)
        while waiting:
            codes = {reference.code for reference in waiting.pop().references} - found
            found |= codes
            waiting += filter(None, map(self.component, codes))
        return found

    @cached_property
    def consumed_inputs(self) -> frozenset[str]:
        """The names of the numbers that only a meter will tell: all that is billed by use."""
        by_use = (c for c in self.components if c.billing is Billing.CONSUMPTION and c.quantity)
        counted = [item for c in by_use for item in self.inputs_behind(parse(c.quantity))]
        numbers = (i for i in counted if i.kind is InputKind.NUMBER and i.role is Role.NONE)
        heat = (item for item in self.inputs if item.role is Role.CONSUMPTION)
        return frozenset(item.name for item in (*numbers, *heat) if not item.is_derived)

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """The unit of each input by name, as far as the product knows it."""
        by_role = {Role.CAPACITY: KW, Role.CONSUMPTION: KWH}
        stated = {
            i.name: measure_of(i.unit) if i.unit else by_role.get(i.role) for i in self.inputs
        }
        measures = {name: measure for name, measure in stated.items() if measure}
        derived = [item for item in self.inputs if item.is_derived and item.formula]
        for item in derived * len(derived):  # one may use another that stands later
            root = parse(item.formula)
            if kept := measures_kept(root, measures):
                measures[item.name] = kept[0]
            elif _converts_away(root, stated[item.name], measures):
                measures.pop(item.name, None)
        return measures

    def measure_counted(self, component: Component) -> Measure | None:
        """Return the input's unit that a component's quantity keeps, if it keeps just one."""
        kept = measures_kept(parse(component.quantity), self.measures) if component.quantity else []
        return kept[0] if len(kept) == 1 else None

    def row_label(self, owner: Component | Factor, position: int) -> str:
        """Return what sets a table's row apart: its own label, its option, its bounds."""
        rows: tuple[TableRow, ...] = owner.rows
        own = getattr(rows[position], "label", "") if position < len(rows) else ""
        source = self.input(owner.by)
        if owner.table is Table.FLAT:
            return own
        if owner.table is Table.CHOICE:
            option = rows[position].option
            return own or (source.option_label(option) if source else option)
        bounds = bounds_label(rows, position, self.bounds_unit(owner))
        return f"{own} ({bounds})" if own and bounds else own or bounds

    def bounds_unit(self, owner: Component | Factor) -> str:
        """Return the unit of a table's bounds: that of its quantity, or of what picks its row."""
        if isinstance(owner, Component) and (owner.table is Table.GRADUATED or not owner.by):
            return self.counted_unit(owner)
        source = self.input(owner.by)
        return source.unit if source else ""

    def place_label(self, place: RowPlace) -> str:
        """Return a row's whole name, such as "Grundpreis, bis 20 kW"."""
        return full_label(place.component.label, self.row_label(place.component, place.position))

    def counted_unit(self, component: Component) -> str:
        """Return the unit in which a component's quantity, and so its table's bounds, count."""
        counted, measure = self.input(component.quantity), self.measure_counted(component)
        if counted and (measure is None or measure == measure_of(counted.unit)):
            return counted.unit
        return measure.name if measure else component.quantity_unit


def _converts_away(root: Node, stated: Measure | None, measures: Mapping[str, Measure]) -> bool:
    numbers = {node.value for node in nodes.walk(root) if isinstance(node, nodes.Number)}
    return bool(numbers & _CONVERTING) and stated in map(measures.get, names_in(root))
