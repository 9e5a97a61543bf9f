"""A clause on the sum of several components: the sum is rounded once, not price by price.

The lines keep their rounded prices, which the sheet prints. One more line holds the difference.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from pricing.engine.clauses import Clause
from pricing.engine.levels import PriceLevel
from pricing.engine.lines import Line, blank_line
from pricing.engine.numbers import format_amount
from pricing.engine.rounding import round_half_up
from pricing.engine.tables import Pricing
from pricing.engine.tariff import Billing, Component
from pricing.engine.vat import Basis, multiplier
from pricing.engine.working import Step

ROUNDED_AS_A_SUM = "Die Klausel gilt für die Summe; gerundet wird sie, nicht jeder Preis."


def summed_components(level: PriceLevel, clause: Clause) -> list[Component]:
    """Return the components whose amounts a clause on a sum takes together."""
    under = level.tariff.components_under(clause, level.on)
    return [c for c in under if c.billing is not Billing.FEE and not c.amount]


def balancing_lines(
    level: PriceLevel, clause: Clause, last: Component, lines: Sequence[Line]
) -> list[Line]:
    """Return the line, if one is needed, that takes `lines` to the sum that the clause gives."""
    if any(line.unit_price is None for line in lines):
        return []
    if all(level.prices[line.row].unrounded is None for line in lines):
        return []  # no round has moved them yet
    times = 12 if last.billing is Billing.MONTHLY else 1
    exact = sum((_unrounded_amount(level, last, line) for line in lines), Fraction()) / times
    rounded = clause.rounding.price(exact)
    due = round_half_up(Fraction(rounded) * times)
    charged = round_half_up(sum(Fraction(line.amount or 0) for line in lines))
    if due == charged:
        return []
    by_formula = f"{format_amount(exact)}, gerundet {format_amount(rounded, last.lump_sum_unit)}"
    difference = f"{format_amount(due)} − {format_amount(charged)} = {format_amount(due - charged)}"
    line = replace(
        blank_line(level, last),
        key=f"{last.code}.summe",
        label=f"Rundungsausgleich {clause.label}",
        unit=last.amount_unit,
        pricing=Pricing.FIXED,
        amount=due - charged,
        rule=ROUNDED_AS_A_SUM,
        steps=(
            Step("Summe laut Klausel", by_formula),
            Step("Summe zu gerundeten Preisen", format_amount(charged)),
            Step(f"Betrag {level.tariff.totals_from.label}", difference),
        ),
    )
    return [line]


def _unrounded_amount(level: PriceLevel, component: Component, line: Line) -> Fraction:
    """The check sees to it that all summed components are stated and taxed like `component`."""
    price = level.prices[line.row]
    if price.unrounded is None:
        return Fraction(line.amount or 0)
    amount = line.amount_at(price.unrounded)
    if component.stated is Basis.GROSS:
        contained = level.vat_contained(component, price.vat_day)
        amount *= multiplier(line.vat_percent) / multiplier(contained)
    return amount
