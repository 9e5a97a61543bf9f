"""A price-adjustment clause, as its contract defines it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from math import prod

from pricing.engine.formula import Formula, Node, nodes, parse_clause
from pricing.engine.formula.expansion import expanded
from pricing.engine.numbers import format_number
from pricing.engine.rounding import Figure, as_figure, places_of, round_half_up, round_to_step
from pricing.engine.windows import Window


class Element(StrEnum):
    """The element says what an index stands for under § 24 (4) AVBFernwärmeV."""

    FUEL = "fuel"
    COST = "cost"
    MARKET = "market"


class Count(StrEnum):
    """This says what a symbol counts, as the n of `1,02^n` does."""

    NOTHING = ""
    ADJUSTMENTS = "adjustments"
    YEARS = "years"


class ThresholdOn(StrEnum):
    """This says what must move by the threshold before a price changes."""

    PRICE = "price"  # the rounded price, against the one in force
    FACTOR = "factor"  # the unrounded result, against that of the last change


@dataclass(frozen=True, kw_only=True)
class Rounding:
    """A rounding gives the places of each step, in their order. `None` leaves a step exact."""

    mean_places: int | None = None
    ratio_places: int | None = None
    term_places: int | None = None
    factor_places: int | None = None
    interim_places: int | None = None
    round_to: Decimal = Decimal("0.01")

    def interim(self, exact: Fraction) -> Decimal | None:
        """Return a formula's result after the first of two roundings, if there are two."""
        return None if self.interim_places is None else round_half_up(exact, self.interim_places)

    def price(self, exact: Fraction) -> Decimal:
        """Return the price that a formula's result is rounded to."""
        interim = self.interim(exact)
        return round_to_step(exact if interim is None else interim, self.round_to)

    def __str__(self) -> str:
        steps = [
            f"{what} auf {places_phrase(places)}"
            for what, places in [
                ("Mittelwerte", self.mean_places),
                ("Verhältnisse", self.ratio_places),
                ("gewichtete Glieder", self.term_places),
                ("der Faktor", self.factor_places),
            ]
            if places is not None
        ]
        is_power_of_ten = self.round_to == Decimal(1).scaleb(-places_of(self.round_to))
        last = (
            places_phrase(places_of(self.round_to))
            if is_power_of_ten
            else f"Vielfache von {format_number(self.round_to)}"
        )
        if self.interim_places is not None:
            last = f"{places_phrase(self.interim_places)} und dann auf {last}"
        steps.append(f"der Preis auf {last}")
        return f"Kaufmännisch gerundet {'werden' if steps[1:] else 'wird nur'} {', '.join(steps)}."


def places_phrase(places: int) -> str:
    """Return "1 Stelle" or "4 Stellen"."""
    return "1 Stelle" if places == 1 else f"{places} Stellen"


@dataclass(frozen=True, kw_only=True)
class Takeover:
    """A takeover makes a symbol follow another edition or series from a date on.

    `old_value` and `new_value` say the same on the old and the new scale, and so link the two.
    """

    starts_on: date
    series: str
    base_year: int | None = None
    old_value: Decimal
    new_value: Decimal
    explanation: str = ""


@dataclass(frozen=True, kw_only=True)
class Symbol:
    """A symbol names an index `L` with its `L0`, a constant, a sub-formula or a count."""

    name: str
    label: str = ""
    element: Element = Element.COST
    series: str = ""
    window: Window = Window()
    base_value: Decimal | None = None  # if the formula needs one: the window's at the start
    base_period: str = ""  # a period key, or two: "2022-10..2023-09"
    base_year: int | None = None
    constant: Decimal | None = None
    formula: str = ""  # makes the symbol a name for this sub-formula
    counts: Count = Count.NOTHING
    counts_from: date | None = None  # or else the version's start
    takeovers: tuple[Takeover, ...] = ()

    @property
    def base_name(self) -> str:
        return f"{self.name}0"

    def takeovers_until(self, day: date) -> list[Takeover]:
        return [takeover for takeover in self.takeovers if takeover.starts_on <= day]

    def edition_on(self, day: date) -> tuple[str, int | None]:
        """Return the code and the base year of the series that the symbol follows on a day."""
        taken = self.takeovers_until(day)
        source: Symbol | Takeover = taken[-1] if taken else self
        return source.series, source.base_year

    def rescaled(self, value: Figure, *, since: date, on: date) -> Figure:
        """Return a value from `since` on the scale that is in use `on` a later day."""
        taken = [t for t in self.takeovers_until(on) if t.starts_on > since]
        if not taken:
            return value
        links = (Fraction(t.new_value) / Fraction(t.old_value) for t in taken)
        return as_figure(
            prod(links, start=Fraction(value)), at_least=places_of(taken[-1].new_value)
        )


@dataclass(frozen=True, kw_only=True)
class Clause:
    """A clause is a formula that gives new prices, with its symbols, dates and rounding."""

    code: str
    label: str
    formula: str
    price_symbol: str = ""  # the base price: "GP0"
    previous_price_symbol: str = ""  # the price so far, for caps
    symbols: tuple[Symbol, ...] = ()
    rounding: Rounding = Rounding()
    months: tuple[int, ...] = ()  # due on the first of these months
    follows_series: bool = False  # due whenever one of its dated series changes
    first_on: date | None = None
    is_chained: bool = False  # base price and base values are those of the last change
    threshold_percent: Decimal | None = None
    threshold_on: ThresholdOn = ThresholdOn.PRICE
    applies_to_sum: bool = False  # it rounds its components' amounts together, not each price
    base_at_contract_start: bool = False
    note: str = ""

    @property
    def known_names(self) -> frozenset[str]:
        names = {self.price_symbol, self.previous_price_symbol} - {""}
        names |= {symbol.name for symbol in self.symbols}
        return frozenset(names | {symbol.base_name for symbol in self.indices})

    @cached_property
    def parsed(self) -> Formula:
        """The formula, with each sub-formula under its name."""
        formula = parse_clause(self.formula, self.known_names)
        return replace(formula, root=expanded(formula.root, self.sub_formulas))

    @cached_property
    def sub_formulas(self) -> dict[str, Node]:
        known = self.known_names
        return {s.name: parse_clause(s.formula, known).root for s in self.symbols if s.formula}

    @property
    def counters(self) -> tuple[Symbol, ...]:
        return tuple(symbol for symbol in self.symbols if symbol.counts)

    @property
    def indices(self) -> tuple[Symbol, ...]:
        return tuple(symbol for symbol in self.symbols if symbol.series)

    @property
    def constants(self) -> dict[str, Figure]:
        return {s.name: s.constant for s in self.symbols if not s.series and s.constant is not None}

    @property
    def builds_on_a_price(self) -> bool:
        """False for a formula such as `0,045 × CO2`, which gives everyone the same price."""
        return self.uses(self.price_symbol) or self.uses(self.previous_price_symbol)

    def uses(self, name: str) -> bool:
        return name in self._used_names

    @cached_property
    def earlier_windows(self) -> dict[str, str]:
        """By symbol, the one that it is divided by where both are windows of the same series.

        `W_Vorjahr/W_Vorvorjahr` gives {"W_Vorjahr": "W_Vorvorjahr"}. Neither has a base value.
        """
        series = {s.name: s.series for s in self.indices if not self.uses(s.base_name)}
        found: dict[str, str] = {}
        for node in nodes.walk(self.parsed.root):
            below = nodes.unbracketed(node.parts[1]) if isinstance(node, nodes.Quotient) else None
            if isinstance(below, nodes.Name) and below.name in series:
                above = nodes.names_in(node.parts[0]).keys() - {below.name}
                found |= {n: below.name for n in above if series.get(n) == series[below.name]}
        return found

    def trial_base(self, symbol: Symbol) -> Decimal:
        """Return an index's base value for trying the formula out, without looking at its series.

        An unstated one stands only in a ratio to itself, so any number will do. A levy has none.
        """
        if symbol.name in (*self.earlier_windows, *self.earlier_windows.values()):
            return Decimal(100)
        if symbol.base_value is not None:
            return symbol.base_value
        return Decimal(100 if self.uses(symbol.base_name) else 0)

    def formula_values(
        self, values: Mapping[str, Figure], bases: Mapping[str, Figure]
    ) -> dict[str, Figure]:
        """Return what the formula takes, prices aside, for values and base values by symbol.

        A count starts at its base, which is 0 unless a chain or a contract has moved it.
        """
        taken = self.constants | {f"{name}0": base for name, base in bases.items()} | dict(values)
        for name in (symbol.name for symbol in self.counters):
            taken[name] = as_figure(Fraction(values.get(name, 0)) - Fraction(bases.get(name, 0)))
        return taken

    def rescaled(self, values: Mapping[str, Figure], *, since: date, on: date) -> dict[str, Figure]:
        """Return index values from `since` on the scales that are in use `on` a later day."""
        return {
            symbol.name: symbol.rescaled(values[symbol.name], since=since, on=on)
            for symbol in self.symbols
            if symbol.name in values
        }

    @cached_property
    def _used_names(self) -> frozenset[str]:
        every = nodes.walk(self.parsed.root)
        return frozenset(n.name for n in every if isinstance(n, nodes.Name | nodes.Named))
