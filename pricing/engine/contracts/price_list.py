"""A contract's prices on one day, whatever it expects to consume."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from pricing.engine.answers import Answers, InvalidAnswers, read_answers
from pricing.engine.calculation import Calculation, calculate
from pricing.engine.consumption import NEVER, AnyConsumption
from pricing.engine.contracts.terms import OwnTerms
from pricing.engine.extras import EXTRA_MARK, Discount, FreeLine, discount_lines, free_line
from pricing.engine.formula import as_text, parse
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, applied_factor, position_for, quantity_of
from pricing.engine.rounding import Figure, as_figure, product
from pricing.engine.summed import ROUNDED_AS_A_SUM, summed_components
from pricing.engine.tables import Factor, Pricing, Table, slices
from pricing.engine.tariff import Billing, Component, RowPlace, full_label
from pricing.engine.vat import Percent, UnitPrice, rate_order, unit_price
from pricing.engine.wording import amount_in_words


class RowKind(StrEnum):
    """This says how a row of the price list comes to its amount."""

    PRICE = "price"  # quantity × price
    REFERENCE = "reference"  # never charged; a rule reads its price
    RULE = "rule"  # a cap, a minimum or a surcharge, worked out from other rows
    ROUNDING = "rounding"  # what a clause on a sum adds to its rounded prices
    FREE_LINE = "free_line"
    DISCOUNT = "discount"


@dataclass(frozen=True, kw_only=True)
class PriceListRow:
    """A row is one price, rule or discount that a contract's bill may need."""

    kind: RowKind
    key: str
    code: str  # of its component, free line or discount
    label: str
    detail: str = ""
    unit: str
    billing: Billing
    vat_percent: Percent
    pricing: Pricing = Pricing.FIXED
    price: UnitPrice | None = None  # of a discount negative, in percent or in euros a year
    factor: Figure = Decimal(1)  # at the expected consumption
    component: Component | None = None
    place: RowPlace | None = None
    extra: FreeLine | Discount | None = None
    rule: str = ""  # in words
    conditions: tuple[object, ...] = ()  # all else that decides its amount, without wording

    @property
    def full_label(self) -> str:
        return full_label(self.label, self.detail)

    @property
    def lacks_price(self) -> bool:
        """True of a row on request, or at cost."""
        return self.pricing is not Pricing.FIXED

    @property
    def above(self) -> Decimal | None:
        place = self.place
        return place.component.rows[place.position - 1].up_to if place and place.position else None

    @property
    def up_to(self) -> Decimal | None:
        return self.place.row.up_to if self.place else None

    @property
    def substance(self) -> tuple[object, ...]:
        """All that makes it the same price, even under another key or name."""
        figures = (self.unit, self.price, self.vat_percent, self.factor, self.above, self.up_to)
        return self.kind, self.pricing, *figures, self.conditions


@dataclass(frozen=True, eq=False)
class PriceList:
    """A price list holds each row that any consumption could reach, and the expected cost.

    Letters, the export and the API all take their rows from it.
    """

    level: PriceLevel
    inputs: Mapping[str, str]
    own: OwnTerms

    @cached_property
    def cost(self) -> Calculation:
        """What the inputs cost a year, with free lines and discounts."""
        cost = calculate(self.level, self.inputs)
        if not (self.own.free_lines or self._discounts):
            return cost
        charges = [*cost.lines, *self._free_lines]
        reductions = [
            line
            for code, discount in self._discounts.items()
            for line in discount_lines(code, discount, charges, cost.basis)
        ]
        return cost.with_lines([*charges, *reductions])

    @cached_property
    def rows(self) -> tuple[PriceListRow, ...]:
        """In the order of the sheet, then the free lines, then the discounts."""
        rows = list(_TariffRows(self.level, self.any_consumption).rows())
        rows += map(_free_row, self._free_lines, self.own.free_lines)
        charged = [row for row in rows if row.kind is not RowKind.REFERENCE]
        for code, discount in self._discounts.items():
            rows += _discount_rows(code, discount, charged)
        return tuple(rows)

    @cached_property
    def any_consumption(self) -> AnyConsumption:
        if not self.takes_its_inputs:
            raise InvalidAnswers(self._answers.errors, self.level.tariff)
        return AnyConsumption(self.level.tariff, self._answers)

    @property
    def takes_its_inputs(self) -> bool:
        """False where inputs of another version break this one's rules."""
        return not self._answers.errors

    @property
    def row_keys(self) -> list[str]:
        """The keys of the tariff's own rows in it, which rounds may move."""
        return [row.key for row in self.rows if row.place]

    def line_of(self, row: PriceListRow) -> Line | None:
        """Return what a row comes to at the expected consumption, if it is reached."""
        if row.kind is RowKind.REFERENCE:
            return None
        if row.kind is RowKind.DISCOUNT:
            same = (ln for ln in self.cost.lines if ln.code == row.code)
            return next((ln for ln in same if ln.vat_percent == row.vat_percent), None)
        return next((ln for ln in self.cost.lines if (ln.row or ln.key) == row.key), None)

    def differs_from(self, other: "PriceList") -> bool:
        """Return whether any price, bound, factor, VAT rate or amount differs."""
        return _substance(self) != _substance(other) or _amounts(self) != _amounts(other)

    @cached_property
    def _answers(self) -> Answers:
        return read_answers(self.level.tariff, self.inputs)

    @cached_property
    def _free_lines(self) -> list[Line]:
        numbered = enumerate(self.own.free_lines, start=1)
        return [free_line(f"{EXTRA_MARK}frei.{at}", free, self.level) for at, free in numbered]

    @cached_property
    def _discounts(self) -> dict[str, Discount]:
        numbered = enumerate(self.own.discounts_on(self.level.on), start=1)
        return {f"{EXTRA_MARK}nachlass.{at}": discount for at, discount in numbered}


def _substance(prices: PriceList) -> Counter[object]:
    return Counter(row.substance for row in prices.rows if row.kind is not RowKind.ROUNDING)


def _amounts(prices: PriceList) -> Counter[object]:
    return Counter((line.amount, line.vat_percent) for line in prices.cost.lines)


def _free_row(line: Line, free: FreeLine) -> PriceListRow:
    return PriceListRow(
        kind=RowKind.FREE_LINE,
        key=line.key,
        code=line.code,
        label=line.label,
        unit=line.unit,
        billing=line.billing,
        vat_percent=line.vat_percent,
        price=line.unit_price,
        extra=free,
        conditions=(free.quantity,),
    )


def _discount_rows(
    code: str, discount: Discount, charged: Sequence[PriceListRow]
) -> Iterator[PriceListRow]:
    """One for each VAT rate that it lowers. A sum that several rates share has no one price."""
    rates = {row.vat_percent for row in charged if row.code not in discount.spares}
    for position, percent in enumerate(sorted(rates, key=rate_order)):
        price: UnitPrice | None = UnitPrice(-discount.size, -discount.size)
        if not discount.is_percent:
            price = None if len(rates) > 1 else unit_price(-discount.size, discount.stated, percent)
        yield PriceListRow(
            kind=RowKind.DISCOUNT,
            key=f"{code}.{position}",
            code=code,
            label=discount.label,
            unit="%" if discount.is_percent else "€/Jahr",
            billing=discount.billing,
            vat_percent=percent,
            price=price,
            extra=discount,
            conditions=(discount.size, discount.spares, discount.is_percent or discount.stated),
        )


class _TariffRows:
    """Finds the rows of a tariff that are charged, that could be, or that a rule reads."""

    def __init__(self, level: PriceLevel, any_consumption: AnyConsumption) -> None:
        self.level, self.tariff, self.any = level, level.tariff, any_consumption
        self.values = any_consumption.answers.values
        self.rules = [c for c in level.components if c.amount and c.is_recurring and self._may(c)]
        self.read = self.tariff.read_by(self.rules)
        readers = [
            c for c in level.components if c.amount and (c in self.rules or c.code in self.read)
        ]
        self.prices_read = {r.target for c in readers for r in c.references if r.is_price}

    def rows(self) -> Iterator[PriceListRow]:
        for component in map(self.tariff.with_open_rows, self.level.components):
            if component.is_recurring or component.code in self.read:
                yield from self._priced_rows(component)
            if component in self.rules:
                yield self._rule(component)
            elif component.is_recurring:
                yield from self._rounding_after(component)

    def _priced_rows(self, component: Component) -> Iterator[PriceListRow]:
        is_charged = self._may(component) and not component.amount
        reached = reachable_positions(component, self.any) if is_charged else []
        for position in range(len(component.rows)):
            place = RowPlace(component, position)
            if position in reached and component.is_recurring:
                yield self._price(place)
            elif position in reached or self.prices_read & {place.key, component.code}:
                yield replace(self._price(place), kind=RowKind.REFERENCE)
        if reached and component.is_recurring:
            yield from self._beyond_factors(component, reached)

    def _price(self, place: RowPlace) -> PriceListRow:
        component = place.component
        listed = self.level.listed(component, place.position)
        row = PriceListRow(
            kind=RowKind.PRICE,
            key=listed.key,
            code=component.code,
            label=component.label,
            detail=listed.detail,
            unit=listed.unit,
            billing=component.billing,
            vat_percent=listed.vat_percent,
            pricing=listed.pricing,
            price=listed.price,
            component=component,
            place=place,
            conditions=self._conditions(component),
        )
        return self._with_factors(row, component) if component.factors and row.price else row

    def _with_factors(self, row: PriceListRow, component: Component) -> PriceListRow:
        factors: list[Figure] = [Decimal(1)]
        for factor in component.factors:
            if applied := applied_factor(self.tariff, factor, self.values):
                factors.append(applied.value)
            elif not (self.any.varies(factor.by) or self.level.prices[row.key].is_agreed):
                return replace(row, price=None, pricing=Pricing.ON_REQUEST)
        return replace(row, factor=as_figure(product(factors)))

    def _conditions(self, component: Component) -> tuple[object, ...]:
        """Those that the expected consumption would not show."""
        has_bounds = any(row.up_to is not None for row in component.rows)
        open_factors = tuple(
            (as_text(self.any.narrowed(parse(factor.by))), factor.rows)
            for factor in component.factors
            if self.any.varies(factor.by)
        )
        condition = as_text(self.any.condition(component.condition))
        return component.table if has_bounds else None, open_factors, condition

    def _beyond_factors(
        self, component: Component, reached: Sequence[int]
    ) -> Iterator[PriceListRow]:
        """Past the last band of a factor's table the price is on request, unless it is agreed."""
        prices = (self.level.prices.get(component.row_key(position)) for position in reached)
        bounded = [factor for factor in component.factors if ends_within_reach(factor, self.any)]
        if bounded and not all(price and price.is_agreed for price in prices):
            beyond = (self.tariff.row_label(factor, len(factor.rows)) for factor in bounded)
            yield replace(
                self._blank(component, RowKind.PRICE),
                key=f"{component.code}.faktor",
                detail=" oder ".join(beyond),
                unit=component.unit,
                pricing=Pricing.ON_REQUEST,
            )

    def _rule(self, component: Component) -> PriceListRow:
        return replace(
            self._blank(component, RowKind.RULE),
            rule=amount_in_words(self.tariff, component),
            conditions=(
                as_text(parse(component.amount)),
                component.stated,
                *self._conditions(component),
            ),
        )

    def _rounding_after(self, component: Component) -> Iterator[PriceListRow]:
        clause = self.tariff.clause(component.clause) if component.clause else None
        summed = summed_components(self.level, clause) if clause and clause.applies_to_sum else []
        if clause and summed and summed[-1].code == component.code:
            yield replace(
                self._blank(component, RowKind.ROUNDING),
                key=f"{component.code}.summe",
                label=f"Rundungsausgleich {clause.label}",
                rule=ROUNDED_AS_A_SUM,
            )

    def _blank(self, component: Component, kind: RowKind) -> PriceListRow:
        return PriceListRow(
            kind=kind,
            key=component.code,
            code=component.code,
            label=component.label,
            unit=component.amount_unit,
            billing=component.billing,
            vat_percent=self.level.vat_percent(component),
            component=component,
        )

    def _may(self, component: Component) -> bool:
        return self.any.condition(component.condition) is not NEVER


def reachable_positions(component: Component, any_consumption: AnyConsumption) -> list[int]:
    """Return the rows of a component that some consumption makes a contract pay."""
    values, rows = any_consumption.answers.values, component.rows
    quantity, is_open = Fraction(), any_consumption.varies(component.quantity)
    if not is_open:
        quantity = quantity_of(component, values)
    picked_by = picking_formula(component)
    if any_consumption.varies(picked_by):
        picked = any_consumption.tariff.input(picked_by)
        most = picked.maximum if picked and not picked.is_derived else None
        last = (at for at, row in enumerate(rows) if most and row.up_to and most <= row.up_to)
        positions = list(range(next(last, len(rows) - 1) + 1))
    elif component.table is Table.GRADUATED:
        positions = [position for position, _ in slices(rows, quantity)] or [0]
    else:
        position = position_for(component, values, quantity)
        positions = [] if position is None else [position]
    return [position for position in positions if is_open or quantity or rows[position].lump_sum]


def picking_formula(component: Component) -> str:
    """Return the formula whose result the bounds of a component's table go by, if it has any."""
    if component.table is Table.BAND:
        return component.by or component.quantity
    return component.quantity if component.table is Table.GRADUATED else ""


def ends_within_reach(factor: Factor, any_consumption: AnyConsumption) -> bool:
    """Return whether some consumption lies past the last band of a factor's table."""
    is_bounded = factor.table is Table.BAND and factor.rows and factor.rows[-1].up_to is not None
    return bool(is_bounded) and any_consumption.varies(factor.by)
