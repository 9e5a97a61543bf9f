"""Each row of a price list as a formula of the consumption, for a program that has no tariff.

A formula gives the row's yearly amount on the side that the tariff totals from. Rounded to the
cent, that is the engine's amount. `betrag("x")` is the sum of the rounded rows with the code x.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from pricing.engine.amounts import price_on_side_of
from pricing.engine.consumption import ALWAYS, NEVER, number_node
from pricing.engine.contracts.price_list import (
    PriceList,
    PriceListRow,
    RowKind,
    ends_within_reach,
    picking_formula,
    reachable_positions,
)
from pricing.engine.extras import Discount
from pricing.engine.formula import Node, as_text, nodes, number_of, parse
from pricing.engine.lines import applied_factor, position_for, quantity_of
from pricing.engine.metering import metering_of
from pricing.engine.rounding import Exact
from pricing.engine.summed import summed_components
from pricing.engine.tables import Factor, Table
from pricing.engine.tariff import Billing, Component, RowPlace
from pricing.engine.units import DAYS_A_YEAR, read_price_unit
from pricing.engine.vat import Basis, GrossRounding, Percent, multiplier, rate_order


def billing_formulas(prices: PriceList) -> Iterator[tuple[PriceListRow, str | None]]:
    """Yield each row with its formula. One that is never charged has none.

    For a row without a price it gives the quantity that lacks one: 0 unless the row is reached.
    """
    writer = _FormulaWriter(prices)
    for row in prices.rows:
        yield row, None if row.kind is RowKind.REFERENCE else writer.formula_of(row)


class _FormulaWriter:
    def __init__(self, prices: PriceList) -> None:
        self.prices, self.level, self.any = prices, prices.level, prices.any_consumption
        self.tariff, self.values = self.level.tariff, self.any.answers.values
        self.basis = self.tariff.totals_from

    def formula_of(self, row: PriceListRow) -> str:
        if isinstance(row.extra, Discount):
            return self._discount(row, row.extra)
        if row.component is None:
            return _number(self._free_amount(row))
        if row.kind is RowKind.RULE:
            return self._rule(row.component)
        if row.kind is RowKind.ROUNDING:
            return self._rounding(row.component)
        if row.place is None:
            return self._beyond_factors(row.component)
        return self._row(row.place, row.price.on(self.basis) if row.price else None)

    # Quantity × price

    def _row(self, place: RowPlace, price: Exact | None) -> str:
        component, metering = place.component, metering_of(self.tariff, place.component)
        guards = [*self._condition(component), *self._within_bounds(place)]
        terms = [] if place.row.lump_sum else [self._share(place), _number(metering.conversion)]
        if price is not None:
            months = 12 if component.billing is Billing.MONTHLY else 1
            times = DAYS_A_YEAR if metering.is_per_day and not place.row.lump_sum else months
            terms += map(_number, [price, read_price_unit(place.unit).euros, times])
            terms += map(self._factor, component.factors)
            if not self.level.prices[place.key].is_agreed:
                guards += self._within_factors(component)
        return _guarded(guards, " × ".join(term for term in terms if term != "1") or "1")

    def _share(self, place: RowPlace) -> str:
        """How much of the quantity a row prices."""
        quantity = self._open(place.component.quantity or "1")
        if place.component.table is not Table.GRADUATED:
            return quantity
        if (upper := place.row.up_to) is not None:
            quantity = f"min({quantity}; {_number(upper)})"
        if lower := _lower_bound(place):
            quantity = f"max({quantity} − {_number(lower)}; 0)"
        is_open = self.any.varies(place.component.quantity)
        return quantity if is_open else _number(number_of(parse(quantity), {}))

    def _within_bounds(self, place: RowPlace) -> Iterator[str]:
        component = place.component
        is_zone = component.table is Table.GRADUATED
        if not self.any.varies(picking_formula(component)) or (is_zone and not place.row.lump_sum):
            return
        picked_by = self._open(picking_formula(component))
        if (lower := _lower_bound(place)) is not None:
            yield f"{picked_by} > {_number(lower)}"
        if place.row.up_to is not None and not is_zone:
            yield f"{picked_by} ≤ {_number(place.row.up_to)}"

    def _factor(self, factor: Factor) -> str:
        if not self.any.varies(factor.by):
            applied = applied_factor(self.tariff, factor, self.values)
            return _number(applied.value if applied else 1)
        if factor.table is Table.FLAT:
            return self._open(factor.by)
        bands = [(row.up_to, _number(row.value)) for row in factor.rows]
        return _by_band(self._open(factor.by), bands, beyond="1")

    def _within_factors(self, component: Component) -> list[str]:
        bounded = (factor for factor in component.factors if ends_within_reach(factor, self.any))
        return [f"{self._open(f.by)} ≤ {_number(f.rows[-1].up_to or 0)}" for f in bounded]

    def _beyond_factors(self, component: Component) -> str:
        beyond = f"nicht ({' und '.join(self._within_factors(component))})"
        quantity = self._open(component.quantity or "1")
        return _guarded([*self._condition(component), beyond], quantity)

    def _condition(self, component: Component) -> list[str]:
        condition = self.any.condition(component.condition)
        return [] if condition is ALWAYS else [f"({as_text(condition)})"]

    def _open(self, formula: str) -> str:
        """A tariff's formula with all but the consumption filled in, safe to multiply."""
        node = self.any.narrowed(parse(formula))
        is_whole = isinstance(node, nodes.Name | nodes.Number | nodes.Call | nodes.Bracket)
        return as_text(node) if is_whole else f"({as_text(node)})"

    def _priced_places(self, component: Component) -> list[tuple[RowPlace, Decimal]]:
        if self.any.condition(component.condition) is NEVER:
            return []
        component = self.tariff.with_open_rows(component)
        positions = reachable_positions(component, self.any)
        prices = {at: self.level.listed(component, at).price for at in positions}
        return [(RowPlace(component, at), p.on(self.basis)) for at, p in prices.items() if p]

    # Caps, minimums and surcharges

    def _rule(self, component: Component) -> str:
        def filled(node: Node) -> Node:
            if isinstance(node, nodes.Reference):
                return nodes.Name(name=self._reference(component, node))
            return replace(node, parts=tuple(map(filled, node.parts)))

        amount = as_text(filled(self.any.narrowed(parse(component.amount))))
        percent, stated = self.level.vat_percent(component), component.stated
        if (contained := self.level.vat_contained(component)) != percent:
            amount, stated = _to_side(_cents(amount), Basis.GROSS, Basis.NET, contained), Basis.NET
        if stated is not self.basis:
            rounding = self.tariff.gross_rounding
            amount = _to_side(_cents(amount), stated, self.basis, percent, rounding)
        return _guarded(self._condition(component), amount)

    def _reference(self, rule: Component, reference: nodes.Reference) -> str:
        other = self.tariff.component(reference.code)
        if other is None or not other.applies_on(self.level.on):
            return "0"
        if reference.is_price:
            return self._price_read(rule, self.tariff.with_open_rows(other), reference.target)
        total, percent = self._total_of(other), self.level.vat_percent(other)
        if self.level.vat_contained(rule) == self.level.vat_percent(rule):
            return _to_side(total, self.basis, rule.stated, percent)
        then = self.level.vat_classes[other.vat_class].percent_on(self.tariff.starts_on)
        net = _to_side(total, self.basis, Basis.NET, percent)
        return _to_side(net, Basis.NET, Basis.GROSS, then)

    def _total_of(self, component: Component) -> str:
        """What is never charged has no row to refer to, so it is written out."""
        if component.is_recurring:
            charged = (row for row in self.prices.rows if row.kind is not RowKind.REFERENCE)
            is_listed = any(row.code == component.code for row in charged)
            return f'betrag("{component.code}")' if is_listed else "0"
        if component.amount:
            return _cents(self._rule(component))
        return _sum([_cents(self._row(*priced)) for priced in self._priced_places(component)])

    def _price_read(self, rule: Component, other: Component, target: str) -> str:
        def price_at(position: int | None) -> str:
            price = None if position is None else self.level.listed(other, position).price
            return _number(price_on_side_of(rule, self.level, price, other) if price else 0)

        keys = [other.row_key(position) for position in range(len(other.rows))]
        if target in keys:
            return price_at(keys.index(target))
        if not self.any.varies(picking_formula(other)):
            return price_at(position_for(other, self.values, quantity_of(other, self.values)))
        bands = [(row.up_to, price_at(position)) for position, row in enumerate(other.rows)]
        return _by_band(self._open(picking_formula(other)), bands, beyond="0")

    # The rounding of a clause on a sum

    def _rounding(self, last: Component) -> str:
        clause = self.tariff.clause(last.clause)
        members = summed_components(self.level, clause)
        priced = [each for member in members for each in self._priced_places(member)]
        if all(self.level.prices[place.key].unrounded is None for place, _ in priced):
            return "0"
        exact = _sum([self._unrounded(last, place, price) for place, price in priced])
        times = 12 if last.billing is Billing.MONTHLY else 1
        if times > 1:
            exact = f"{exact} / {times}"
        if (places := clause.rounding.interim_places) is not None:
            exact = f"runden({exact}; {places})"
        step = clause.rounding.round_to
        due = _cents(f"runden({exact} / {_number(step)}) × {_number(step * times)}")
        return f"{due} − {_sum([_cents(self._row(*each)) for each in priced])}"

    def _unrounded(self, last: Component, place: RowPlace, rounded: Decimal) -> str:
        price = self.level.prices[place.key]
        if (exact := price.unrounded) is None:
            return _cents(self._row(place, rounded))
        if last.stated is Basis.GROSS:
            contained = self.level.vat_contained(last, price.vat_day)
            exact *= multiplier(self.level.vat_percent(place.component)) / multiplier(contained)
        return self._row(place, exact)

    # A contract's own lines

    def _free_amount(self, row: PriceListRow) -> Decimal:
        line = self.prices.line_of(row)
        assert line
        return line.amount or Decimal(0)

    def _discount(self, row: PriceListRow, discount: Discount) -> str:
        """Each VAT rate's part is the rounded running sum, less the parts before it."""
        sums = self._discountable(discount)
        share = _number(Fraction(discount.size) / 100)
        if not discount.is_percent:
            whole = _sum([_to_side(s, self.basis, discount.stated, at) for at, s in sums.items()])
            share = f"wenn({whole} > 0; min({_number(discount.size)} / {whole}; 1); 0)"
        so_far = list(sums.values())[: list(sums).index(row.vat_percent) + 1]
        before = f"{_cents(f'{share} × {_sum(so_far[:-1])}')} − " if so_far[:-1] else "−"
        return before + _cents(f"{share} × {_sum(so_far)}")

    def _discountable(self, discount: Discount) -> dict[Percent, str]:
        terms: dict[Percent, dict[str, str]] = {}
        for row in self.prices.rows:
            if row.kind in (RowKind.REFERENCE, RowKind.DISCOUNT) or row.code in discount.spares:
                continue
            of_rate = terms.setdefault(row.vat_percent, {})
            if row.component:
                of_rate[row.code] = f'betrag("{row.code}")'
            else:
                of_rate[row.key] = _number(self._free_amount(row))
        rates = sorted(terms, key=rate_order)
        return {rate: f"max({' + '.join(terms[rate].values())}; 0)" for rate in rates}


def _lower_bound(place: RowPlace) -> Decimal | None:
    return place.component.rows[place.position - 1].up_to if place.position else None


def _number(value: Exact) -> str:
    return as_text(number_node(value))


def _cents(formula: str) -> str:
    return f"runden({formula}; 2)"


def _sum(terms: Sequence[str]) -> str:
    return f"({' + '.join(terms) or 0})"


def _guarded(conditions: Sequence[str], formula: str) -> str:
    return f"wenn({' und '.join(conditions)}; {formula}; 0)" if conditions else formula


def _by_band(picked_by: str, bands: Sequence[tuple[Decimal | None, str]], *, beyond: str) -> str:
    formula = beyond
    for up_to, value in reversed(bands):
        is_last = up_to is None
        formula = (
            value if is_last else f"wenn({picked_by} ≤ {_number(up_to or 0)}; {value}; {formula})"
        )
    return formula


def _to_side(
    amount: str,
    stated: Basis,
    wanted: Basis,
    percent: Percent,
    rounding: GrossRounding = GrossRounding.HALF_UP,
) -> str:
    """As `vat.unit_price` does it, for an amount in whole cents."""
    if stated is wanted:
        return amount
    exact = f"{amount} {'×' if wanted is Basis.GROSS else '/'} {_number(multiplier(percent))}"
    if wanted is Basis.NET or rounding is GrossRounding.HALF_UP:
        return _cents(exact)
    is_tie = f"{exact} × 100 − abrunden({exact} × 100) = 0,5"
    return f"wenn({is_tie}; runden({exact} × 50) / 50; {_cents(exact)})"
