"""A day's prices as a table for the billing system."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from pricing.engine.levels import ListedPrice, PriceLevel
from pricing.engine.metering import metering_of
from pricing.engine.tables import PRICING_LABELS, Table
from pricing.engine.tariff import Component
from pricing.engine.vat import vat_label
from pricing.engine.wording import amount_in_words
from pricing.models.components import BILLINGS, TABLES

HEADING = (
    "Tarif", "Preisstand", "Schlüssel", "Preisbestandteil", "Stufe", "Tabelle", "über", "bis",
    "Abrechnung", "Einheit", "netto", "USt. in %", "brutto", "maßgeblich", "Preis seit",
    "entfällt ab", "Hinweis",
)  # fmt: skip

Cell = str | Decimal | date | None
Cells = dict[str, Cell]


def price_rows(level: PriceLevel) -> list[tuple[Cell, ...]]:
    """Return the heading, a row for each price, and one for each amount that is a formula."""
    rows: list[tuple[Cell, ...]] = [HEADING]
    for component in level.components:
        shared: Cells = {
            "Tarif": level.tariff.code,
            "Preisstand": level.on,
            "Preisbestandteil": component.label,
            "Tabelle": TABLES[component.table],
            "Abrechnung": BILLINGS[component.billing],
            "USt. in %": level.vat_percent(component),
            "maßgeblich": component.stated.label,
            "entfällt ab": component.ends_on,
        }
        own = [_price(level, component, position) for position in range(len(component.rows))]
        for cells in own or [_formula(level, component)]:
            rows.append(tuple((shared | cells).get(column) for column in HEADING))
    return rows


def _price(level: PriceLevel, component: Component, position: int) -> Cells:
    listed = level.listed(component, position)
    cells: Cells = {
        "Schlüssel": listed.key,
        "Stufe": listed.detail,
        "über": component.rows[position - 1].up_to if position else None,
        "bis": component.rows[position].up_to,
        "Einheit": listed.unit,
        "Hinweis": "; ".join(_hints(level, listed)),
    }
    if listed.price:
        since = level.prices[listed.key].since
        cells |= {"netto": listed.price.net, "brutto": listed.price.gross, "Preis seit": since}
    return cells


def _formula(level: PriceLevel, component: Component) -> Cells:
    rule = amount_in_words(level.tariff, component)
    return {"Schlüssel": component.code, "Einheit": component.amount_unit, "Hinweis": rule}


def _hints(level: PriceLevel, listed: ListedPrice) -> Iterator[str]:
    component = listed.component
    if listed.price is None:
        yield PRICING_LABELS[listed.pricing]
    elif listed.vat_percent is None:
        yield vat_label(None)
    if listed.is_lump_sum:
        yield "pauschal"
    if component.amount:
        yield amount_in_words(level.tariff, component)
    metering = metering_of(level.tariff, component)
    if metering.conversion != 1 and component.table is not Table.FLAT and not component.by:
        yield f"Grenzen in {metering.counted_in}"
