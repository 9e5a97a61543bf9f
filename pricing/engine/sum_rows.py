"""Prices that a sheet adds up for its readers, such as the price of the heat and its levies."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction

from pricing.engine.levels import ListedPrice, PriceLevel
from pricing.engine.rounding import as_decimal, places_of
from pricing.engine.tables import Pricing, Table
from pricing.engine.tariff import Billing, Component
from pricing.engine.units import price_conversion
from pricing.engine.vat import unit_price


def members_by_sum_row(components: Iterable[Component]) -> dict[str, list[Component]]:
    """Return the components that name each sum row, by its label."""
    members: dict[str, list[Component]] = {}
    for component in (c for c in components if c.sum_row):
        members.setdefault(component.sum_row, []).append(component)
    return members


def obstacle_to_adding(members: Sequence[Component]) -> str:
    """Return why these components' prices have no sum, or an empty text."""
    first = members[0]
    for member in members:
        if member.amount or not member.rows or member.factors:
            return f"„{member.label}“ hat eine Betragsformel, Faktoren oder keinen Preis."
        is_as_often = (member.billing is Billing.MONTHLY) == (first.billing is Billing.MONTHLY)
        if price_conversion(member.unit, to=first.unit) is None or not is_as_often:
            return f"{first.unit} und {member.unit} lassen sich nicht addieren."
        if member.vat_class != first.vat_class:
            return f"„{first.label}“ und „{member.label}“ haben verschiedene Steuerklassen."
        if any(row.lump_sum for row in member.rows):
            return f"Die Pauschale von „{member.label}“ lässt sich nicht zu Preisen addieren."
    if sum(member.table is not Table.FLAT for member in members) > 1:
        return "Nur einer der Preisbestandteile darf eine Tabelle mit mehreren Preisen haben."
    return ""


def summed_prices(level: PriceLevel, members: Sequence[Component]) -> list[ListedPrice]:
    """Return the members' sum: one, or one for each row where a member has a table.

    It is formed on the side that the tariff's totals start from, and the other side follows.
    """
    leading = next((member for member in members if member.table is not Table.FLAT), members[0])
    others = [level.listed(member, 0) for member in members if member is not leading]
    rows = (level.listed(leading, position) for position in range(len(leading.rows)))
    return [_added(level, row, others) for row in rows]


def _added(level: PriceLevel, row: ListedPrice, others: Sequence[ListedPrice]) -> ListedPrice:
    basis, total, places = level.tariff.totals_from, Fraction(), 2
    for part in (row, *others):
        conversion = price_conversion(part.unit, to=row.unit)
        if part.price is None or conversion is None:
            return replace(row, price=None, pricing=Pricing.ON_REQUEST)
        total += Fraction(part.price.on(basis)) * conversion
        if conversion == 1:
            places = max(places, places_of(part.price.on(basis)))
    stated = as_decimal(total, at_least=places)
    price = unit_price(stated, basis, row.vat_percent, level.tariff.gross_rounding)
    return replace(row, price=price, detail="" if row.component.table is Table.FLAT else row.detail)
